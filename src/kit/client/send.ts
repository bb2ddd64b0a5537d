// One request and its response, with no redirect followed.
import type { Agent } from 'node:https';
import type { TLSSocket } from 'node:tls';
import type { Abilities } from '../../protocol/authenticator/authenticate.ts';
import {
  type Outgoing,
  type Received,
  receivedFrom,
  type Send,
} from '../../protocol/authenticator/messages.ts';
import { findScheme } from '../../protocol/schemes/registry.ts';

const NO_BODY = [204, 205, 304];
const MAX_HEADER_SIZE = 256 * 1024;

// Node.js's modules are not imported, so that the client loads anywhere.
const { getBuiltinModule } = globalThis.process ?? {};
let agent: Agent | undefined;

/** What the package's client speaks, on the platform that it runs on. */
export const abilities: Abilities = {
  schemes: findScheme,
  seesCertificates: getBuiltinModule !== undefined,
};

/** `fetch` shows no certificate, and joins a field's lines. Node.js's own client does neither. */
export async function sendByNode({ url, method, headers, body, signal }: Outgoing): Promise<Received> {
  const bytes = await body?.whole();
  const https = url.startsWith('https:') ? process.getBuiltinModule('node:https') : undefined;
  // A TLS session that is resumed shows no certificate.
  agent ??= https && new https.Agent({ keepAlive: true, maxCachedSessions: 0 });
  const sent = { accept: '*/*', ...Object.fromEntries(headers), 'accept-encoding': 'identity' };
  const options = {
    method,
    headers: sent,
    signal,
    agent: https ? agent : false,
    maxHeaderSize: MAX_HEADER_SIZE,
  };

  return new Promise((resolve, reject) => {
    const request = (https ?? process.getBuiltinModule('node:http')).request(url, options, (message) => {
      const { statusCode: status = 0, statusMessage: statusText, headersDistinct: fields } = message;
      const certificate = (message.socket as Partial<TLSSocket>).getPeerCertificate?.().raw;
      const empty = method === 'HEAD' || NO_BODY.includes(status);
      if (empty) message.resume();
      try {
        const stream = empty
          ? null
          : (process.getBuiltinModule('node:stream').Readable.toWeb(message) as ReadableStream);
        const lines = Object.entries(fields).flatMap(([name, values = []]) =>
          values.map((value): [string, string] => [name, value]),
        );
        resolve({
          response: new Response(stream, { status, statusText, headers: lines }),
          fields,
          certificate,
        });
      } catch (error) {
        request.destroy(error as Error);
      }
    });
    request.on('error', (cause) =>
      reject(signal?.aborted ? signal.reason : new TypeError('fetch failed', { cause })),
    );
    request.end(bytes);
  });
}

/** Sends by `fetch`, with the caller's other options, wherever that will do. */
export const sendBy =
  (fetch: typeof globalThis.fetch, init: RequestInit): Send =>
  async (request, needsCertificate) => {
    if (needsCertificate) return sendByNode(request);
    const { url, body, ...rest } = request;
    const sent = { ...init, ...rest, body: body?.asGiven(), duplex: 'half', redirect: 'manual' } as const;
    return receivedFrom(await fetch(url, sent));
  };
