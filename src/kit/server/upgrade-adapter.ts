// Guards a request of node:http's `upgrade` event, which comes with a socket and no response.
import { encodeText, toBytes } from '../../protocol/bytes.ts';
import { cachingHeaders } from './caching.ts';
import { type Decision, decide, type Header, type Route, type Visit } from './decide.ts';
import type { Incoming } from './identify.ts';

/** The parts of node:stream's `Duplex` that are used. */
export interface NodeSocket {
  on(event: 'error', listener: () => void): unknown;
  end(bytes: Uint8Array, done: () => void): unknown;
  destroy(): unknown;
}

export const headerLines = (headers: Header[]): string[] =>
  headers.map(([name, value]) => `${name}: ${value}`);

/** Answers a refused request and closes its socket. Returns the decision either way. */
export async function guardUpgrade<User>(
  route: Route<User>,
  incoming: Incoming,
  socket: NodeSocket,
  visit: Visit<User>,
): Promise<Decision<User>> {
  // Node.js has stopped listening, and a visitor who leaves during the check would end the process.
  socket.on('error', () => socket.destroy());
  const decision = await decide(route, incoming, visit);
  if (!decision.refusal) return decision;
  const { status, type } = decision.refusal;
  const body = encodeText(decision.refusal.body);
  const lines = headerLines([
    ...decision.headers,
    ...cachingHeaders(decision),
    ['Content-Type', type],
    ['Content-Length', String(body.length)],
    ['Connection', 'close'],
  ]);
  socket.end(toBytes([`HTTP/1.1 ${status} `, ...lines, '', body].join('\r\n')), () => socket.destroy());
  return decision;
}
