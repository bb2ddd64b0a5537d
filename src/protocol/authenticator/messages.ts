// Requests and responses as the client handles them, whatever sends them.
import { AUTH_FIELDS, type Fields } from '../response.ts';

export interface Body {
  /** Whether the caller gave a stream, which `fetch` sends as it comes and follows no redirect with. */
  isStream: boolean;
  /** Unknown for a stream. */
  length?: number;
  /** For a request with no login: as `fetch` would send it. */
  asGiven(): Uint8Array<ArrayBuffer> | ReadableStream;
  /** For a request with one: whole, since many devices want to know the length. */
  whole(): Promise<Uint8Array<ArrayBuffer>>;
  /** Lets go of what was kept for another try. */
  release(): void;
}

/** A request that can be sent any number of times. */
export interface Outgoing {
  url: string;
  method: string;
  headers: Headers;
  body?: Body;
  signal?: AbortSignal;
  referrer?: string;
  referrerPolicy?: ReferrerPolicy;
}

export interface Received {
  response: Response;
  fields: Fields;
  /** The server's TLS certificate, in DER. */
  certificate?: Uint8Array;
}

/** `needsCertificate`: the response is of no use without it. */
export type Send = (request: Outgoing, needsCertificate: boolean) => Promise<Received>;

export const receivedFrom = (response: Response): Received => ({
  response,
  fields: Object.fromEntries(
    AUTH_FIELDS.flatMap((name) =>
      response.headers.has(name) ? [[name, [response.headers.get(name) ?? '']]] : [],
    ),
  ),
});
