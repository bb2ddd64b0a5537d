// Follows each request from its leaving to its response, and tells the session what it carried. That is recorded where
// the browser shows it, and otherwise presumed.
import { parseCredentials } from '../../protocol/parse.ts';
import { RecentMap } from '../../protocol/recent-map.ts';
import { demandsLogin } from '../../protocol/response.ts';
import { isConnectionBased } from '../../protocol/schemes/native.ts';
import {
  type CacheView,
  loginIn,
  NOTHING,
  type Request,
  type Response,
  type Sent,
  type Session,
  type Signing,
  spaceKey,
  type Verdict,
} from '../session/index.ts';

/** What a browser's events leave unsaid. */
export interface Reporting {
  /** What a request most likely carried whose header was not seen. */
  presume(cache: CacheView, request: Request, response: Response): Sent | undefined;
  /** A 401 is reported as a response first, and then once more as the request for a password. */
  reportsTwice: boolean;
}

/** What a rule put on a request: the header of one load, that of a login with this key, or a placeholder. */
export type RuleHeader =
  { is: 'load'; header: string } | { is: 'login'; key: string } | { is: 'placeholder' };

interface Trip {
  /** What the try that is under way carries. */
  sent?: Sent;
  /** The browser was given the password for this try. */
  isHanded?: boolean;
  /** What the last try carried, whose response the session has had. */
  reported?: Sent;
  /** How often the browser has preferred another extension's answer. */
  overruled?: number;
}

const MAX_TRIPS = 2000;

/** A request authenticates to its proxy and to its site apart. */
const proxyKey = (id: string) => `proxy ${id}`;

/** A step of the browser's NTLM handshake says nothing yet. */
const isHandshakeStep = (sent: Sent | undefined, { status, asks, challenges }: Response) =>
  isConnectionBased(loginIn(sent)?.space.scheme ?? '') &&
  demandsLogin(status) &&
  !asks &&
  challenges.length > 0;

export function createTracker({ presume, reportsTwice }: Reporting) {
  const trips = new RecentMap<string, Trip>(MAX_TRIPS);

  function record(id: string, sent: Sent): void {
    trips.set(id, { sent, overruled: trips.get(id)?.overruled });
  }

  function take(key: string): Sent | undefined {
    const sent = trips.get(key)?.sent;
    trips.delete(key);
    return sent;
  }

  function sentWith(session: Session, { sent, reported }: Trip, request: Request, response: Response): Sent {
    const isInDoubt = !sent || (response.asks && sent.is === 'unknown' && !sent.instead);
    const presumed = isInDoubt ? presume(session.cache(), request, response) : undefined;
    // One refusal must not count as two.
    const isCounted = reportsTwice && response.asks && loginIn(presumed) === loginIn(reported);
    return (!isCounted && presumed) || sent || NOTHING;
  }

  return {
    /** For a request that can be changed as it leaves. Undefined leaves it alone. */
    async request(session: Session, request: Request, present?: string): Promise<Signing | undefined> {
      const { sent, signing } = await session.request(request, present);
      if (sent.is === 'nothing') trips.delete(request.id);
      else record(request.id, sent);
      return signing;
    },

    /** For a page's request that cannot be changed. `header` is the page's own. */
    pageRequest(session: Session, request: Request, header?: string): void {
      if (session.replacesLogin(request) || header !== undefined)
        record(request.id, { is: 'page', scheme: header && parseCredentials(header)?.scheme });
    },

    sentByRule(session: Session, request: Pick<Request, 'id' | 'tabId' | 'url'>, rule: RuleHeader): void {
      const live =
        rule.is === 'login' && session.cache().live.find(({ space }) => spaceKey(space) === rule.key);
      const load = rule.is === 'load' && session.claimLoad(request, rule.header);
      if (live) record(request.id, { is: 'ours', login: live.login });
      else if (load) record(request.id, load);
      else if (rule.is === 'placeholder') record(request.id, { is: 'withheld' });
    },

    async response(session: Session, request: Request, response: Response): Promise<Verdict> {
      const { asks, proxy, status } = response;
      const key = proxy === undefined ? request.id : proxyKey(request.id);
      const trip = trips.get(key) ?? {};
      if (isHandshakeStep(trip.sent, response)) return { do: 'pass' };

      const sent = sentWith(session, trip, request, response);
      // A page's header stays for the whole request. The browser's question about this 401 is about the same header.
      const stays = sent.is === 'page' || (sent.is === 'withheld' && reportsTwice);
      const after = { sent: stays ? sent : undefined, reported: sent, overruled: trip.overruled };
      trips.set(key, after);
      const verdict = await session.response(request, response, {
        sent,
        sentToProxy: proxy === undefined ? take(proxyKey(request.id)) : undefined,
        browserIsNext: reportsTwice && !asks,
        wasReported: reportsTwice && asks && trip.reported !== undefined,
        isLostIfCancelled: reportsTwice && asks && proxy === undefined,
      });
      const goesOn = verdict.do === 'repeat' || (verdict.do === 'pass' && demandsLogin(status));
      if (verdict.do === 'answer')
        trips.set(key, { sent: verdict.sent, isHanded: true, overruled: trip.overruled });
      else if (!goesOn && trips.get(key) === after) trips.delete(key);
      return verdict;
    },

    /** The browser says that it took another extension's answer for this request. */
    overruled(session: Session, id: string): void {
      for (const key of [id, proxyKey(id)]) {
        const { sent, isHanded, overruled = 0 } = trips.get(key) ?? {};
        const login = isHanded && loginIn(sent);
        if (!login) continue;
        trips.set(key, { sent: { is: 'unknown', instead: login }, overruled: overruled + 1 });
        session.overruled(login, overruled + 1);
      }
    },

    failure(session: Session, request: Pick<Request, 'id' | 'origin'>, aborted: boolean): void {
      session.failure(request, aborted, {
        sent: take(request.id) ?? NOTHING,
        sentToProxy: take(proxyKey(request.id)),
      });
    },
  };
}

export type Tracker = ReturnType<typeof createTracker>;
