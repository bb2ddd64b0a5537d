// A login is checked when a request begins, but a WebSocket or a download may go on for days. So those that are
// still open are looked at again, and closed when their account would no longer get in.
import type { Socket } from 'node:net';
import { log, quoted } from './log.ts';
import type { Admitted } from './proxy/admitted.ts';
import type { Site } from './site.ts';

const INTERVAL = 500;
/** How long a password file may be unreadable, as while an editor writes it, before its members are cut off. */
const DOUBT = 3000;

interface OpenRequest {
  admitted: Admitted;
  /** The last settings that were seen to allow it. */
  allowedBy?: Site;
  doubtedSince?: number;
}

export interface OpenRequests {
  add(admitted: Admitted): void;
  stop(): void;
}

export function watchOpenRequests(currentSite: () => Site): OpenRequests {
  // A connection has one request at a time.
  const open = new Map<Socket, OpenRequest>();

  function mayGoOn(request: OpenRequest, site: Site): boolean {
    const { verdict, asked, aliases } = request.admitted;
    if (!verdict.user) return true;
    if (request.allowedBy !== site && !site.judge.allows(verdict.user, asked, aliases)) return false;
    request.allowedBy = site;
    try {
      const isCurrent = site.members.isCurrent(verdict.user);
      request.doubtedSince = undefined;
      return isCurrent;
    } catch {
      request.doubtedSince ??= Date.now();
      return Date.now() - request.doubtedSince < DOUBT;
    }
  }

  const timer = setInterval(() => {
    const ended = new Set<string>();
    for (const [socket, request] of open) {
      const { response, verdict } = request.admitted;
      // An app may answer before the upload has ended.
      const isDone = response.writableFinished && request.admitted.request.complete;
      if (socket.destroyed || isDone) open.delete(socket);
      else if (!mayGoOn(request, currentSite())) {
        socket.destroy();
        ended.add(verdict.user?.name ?? '');
      }
    }
    for (const name of ended)
      log(`closed what ${quoted(name, 64)} had open, since the account or its rules changed`);
  }, INTERVAL).unref();

  return {
    add: (admitted) => void (admitted.verdict.user && open.set(admitted.request.socket, { admitted })),
    stop: () => clearInterval(timer),
  };
}
