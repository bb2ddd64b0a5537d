// The gate as the server that visitors reach. It judges a request, and hands it to the app or the folder.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { TLSSocket } from 'node:tls';
import type { Judge } from '../judge.ts';
import { logError } from '../log.ts';
import { type Proxies, plainAddress } from '../proxies.ts';
import type { Admitted, Backend } from './admitted.ts';
import { answer } from './answer.ts';
import { isHost, readMessage } from './message.ts';

/** The nearest proxy's entry. Those before it may be the visitor's. */
const lastOf = (field: string | string[] = '') => String(field).split(',').at(-1)?.trim() ?? '';

function forwardedOf({ socket, headers }: IncomingMessage, proxies: Proxies, host?: string) {
  const peer = plainAddress(socket.remoteAddress);
  const own: Admitted['forwarded'] = {
    for: peer,
    proto: socket instanceof TLSSocket ? 'https' : 'http',
    host,
  };
  if (!proxies.has(peer)) return own;
  const [proto, claimed] = [lastOf(headers['x-forwarded-proto']), lastOf(headers['x-forwarded-host'])];
  return {
    for: proxies.visitorBehind(peer, headers['x-forwarded-for']),
    proto: /^https?$/.test(proto) ? proto : own.proto,
    host: isHost(claimed) ? claimed : host,
  };
}

export function createFront(judge: Judge, proxies: Proxies, backend: Backend) {
  return async (request: IncomingMessage, response: ServerResponse, upgrade?: Buffer): Promise<void> => {
    const message = readMessage(request);
    if ('status' in message) {
      // What follows a malformed request cannot be trusted to be the next one.
      response.shouldKeepAlive = false;
      return answer(response, { status: message.status, body: `${message.reason}\n` });
    }
    const { target, host } = message;
    const { method = 'GET', headers } = request;
    if (target === '*' && method === 'OPTIONS') return answer(response, { status: 200, body: '' });

    const forwarded = forwardedOf(request, proxies, host);
    const incoming = {
      request,
      method,
      target,
      authorization: headers.authorization,
      address: () => forwarded.for,
    };
    let verdict: Awaited<ReturnType<Judge>>;
    try {
      verdict = await judge(incoming, backend.aliases?.(target.replace(/\?.*/s, '')));
    } catch (error) {
      if (request.socket.destroyed) return;
      logError(error as Error);
      return answer(response, { status: 503, body: 'Logins cannot be checked just now\n' });
    }
    if (request.socket.destroyed) return;
    if (!verdict) return answer(response, { status: 400, body: 'The address is not a plain path\n' });
    if (verdict.refusal) return answer(response, verdict.refusal, verdict);
    if (headers.expect && request.httpVersion === '1.1') response.writeContinue();
    backend.serve({ request, response, target, host, verdict, forwarded, upgrade });
  };
}
