// The gate as the server that visitors reach. It judges a request, and hands it to the app or the folder.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { asForwarded, askedBy, pathOf } from '../asked.ts';
import type { Judge } from '../judge.ts';
import { logError, logFault } from '../log.ts';
import { type Pages, textReply } from '../pages/pages.ts';
import type { Proxies } from '../proxies.ts';
import { refusedWith, type Verdict } from '../verdict.ts';
import type { Admitted, Backend } from './admitted.ts';
import { answer } from './answer.ts';
import { readMessage } from './message.ts';

interface Parts {
  judge: Judge;
  proxies: Proxies;
  pages: Pages;
  backend: Backend;
  onAdmitted?(admitted: Admitted): void;
}

export function createFront({ judge, proxies, pages, backend, onAdmitted }: Parts) {
  return async (request: IncomingMessage, response: ServerResponse, upgrade?: Buffer): Promise<void> => {
    const peer = proxies.peerOf(request.socket);
    // A connection that was reset at once has no address any more.
    if (!peer.address) return void request.socket.destroy();
    const message = readMessage(request);
    if ('status' in message) {
      // What follows a malformed request cannot be trusted to be the next one.
      response.shouldKeepAlive = false;
      return answer(response, textReply(message.status, message.reason));
    }
    const { target, host } = message;
    const { method = 'GET', headers } = request;
    if (target === '*' && method === 'OPTIONS') return answer(response, textReply(200));

    const direct = askedBy(peer.address, request, { method, target, host });
    if (proxies.isUnlisted(peer, headers)) {
      logFault(
        'A request came through a proxy, and was refused since all its visitors would share one limit on attempts. Name the proxy in --trusted-proxies',
        peer.address,
      );
      return answer(response, pages('unlisted_proxy', direct));
    }
    const asked = peer.isListed ? asForwarded(direct, proxies) : direct;
    const aliases = backend.aliases?.(pathOf(target));
    let verdict: Verdict;
    try {
      verdict = await judge.verdictOn(asked, aliases);
    } catch (error) {
      logError(error as Error);
      verdict = refusedWith('unavailable');
    }
    if (request.socket.destroyed) return;
    if (verdict.notice) return answer(response, pages(verdict.notice, asked), verdict);
    if (headers.expect && request.httpVersion === '1.1') response.writeContinue();
    const admitted = { request, response, asked, aliases, host, verdict, upgrade };
    onAdmitted?.(admitted);
    backend.serve(admitted);
  };
}
