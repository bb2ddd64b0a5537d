// A request's body, in a form that can be sent again.
import { unlessAborted } from './abort.ts';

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

/** A `Request` shows this only by refusing the mode `no-cors` for a body that was made from a stream. */
function unpacked(request: Request): { stream: ReadableStream | null; isStream: boolean } {
  try {
    const copy = new Request(request, { method: 'POST', mode: 'no-cors', cache: 'default' });
    return { stream: copy.body, isStream: false };
  } catch {
    return { stream: request.body, isStream: true };
  }
}

export async function bodyOf(request: Request, signal?: AbortSignal): Promise<Body | undefined> {
  if (!request.body) return undefined;
  let { stream: kept, isStream } = unpacked(request);
  function copy(): ReadableStream {
    const [one, other] = (kept as ReadableStream).tee();
    kept = other;
    return one;
  }
  const read = async (stream: ReadableStream | null) =>
    new Uint8Array(await unlessAborted(new Response(stream).arrayBuffer(), signal));

  if (!isStream) {
    const bytes = await read(kept);
    return { isStream, length: bytes.length, asGiven: () => bytes, whole: async () => bytes, release() {} };
  }
  let whole: ReturnType<Body['whole']> | undefined;
  return {
    isStream,
    asGiven: copy,
    whole: () => (whole ??= read(copy())),
    release: () => void kept?.cancel().catch(() => {}),
  };
}
