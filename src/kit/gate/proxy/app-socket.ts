// undici is a client, and in three ways reads a connection otherwise than a proxy has to. This makes up for them.
import type { Socket } from 'node:net';

const RESET = ['EPIPE', 'ECONNRESET'];
const STATUS_LENGTH = 'HTTP/1.1 100'.length;
const MAX_INTERIM = 64 * 1024;

type Done = (error?: NodeJS.ErrnoException | null) => void;

export interface AppSocket {
  /** To be called before each request goes out. */
  expectResponse(): void;
  /** Whether the app broke the connection off. undici takes that for the end of a body with no length. */
  wasReset: boolean;
}

/** What follows the interim responses at the start of `bytes`, and whether that is known to be none itself. */
function afterInterim(bytes: Buffer): { rest: Buffer; isFinal: boolean } {
  for (let rest = bytes; ; ) {
    const status = rest.toString('latin1', 0, STATUS_LENGTH);
    if (status.length < STATUS_LENGTH) return { rest, isFinal: false };
    if (!/^HTTP\/1\.[01] 1(?!01)/.test(status) || rest.length > MAX_INTERIM) return { rest, isFinal: true };
    const end = rest.indexOf('\r\n\r\n');
    if (end < 0) return { rest, isFinal: false };
    rest = rest.subarray(end + 4);
  }
}

export function adaptSocket(socket: Socket, isTcp: boolean): AppSocket {
  const { _write, _writev, push } = socket;
  let awaitsStatus = false;
  let held: Buffer | undefined;
  const adapted: AppSocket = {
    wasReset: false,
    expectResponse() {
      awaitsStatus = true;
    },
  };

  function noteReset(error?: NodeJS.ErrnoException | null): boolean {
    const isReset = RESET.includes(error?.code ?? '');
    adapted.wasReset ||= isReset;
    return isReset;
  }
  socket.on('error', noteReset);

  // An app that refuses an upload may answer and close at once. A failed write would destroy that answer unread.
  const sparing =
    (done: Done): Done =>
    (error) =>
      done(error && noteReset(error) ? undefined : error);
  socket._write = (chunk, encoding, done) => _write.call(socket, chunk, encoding, sparing(done));
  socket._writev = (chunks, done) => _writev?.call(socket, chunks, sparing(done));

  socket.push = (chunk: Buffer | null) => {
    if (chunk === null && isTcp && socket.writable && socket.writableLength === 0) {
      // Node.js reports a reset that arrives with the last data as an orderly end. An empty write tells them apart.
      socket.write('', () => push.call(socket, null));
      return false;
    }
    if (chunk === null || !awaitsStatus) return push.call(socket, chunk);
    // RFC 9110 §15.2 has a client accept any interim response, but undici hangs up on a 100.
    const { rest, isFinal } = afterInterim(held ? Buffer.concat([held, chunk]) : chunk);
    awaitsStatus = !isFinal;
    held = isFinal ? undefined : rest;
    return isFinal ? push.call(socket, rest) : true;
  };
  return adapted;
}
