// A request's body, in a form that can be sent again.
import { unlessAborted } from '../../protocol/authenticator/abort.ts';
import type { Body } from '../../protocol/authenticator/messages.ts';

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
