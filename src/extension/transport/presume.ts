// What a response shows, in any browser, about a request whose header was not seen.
import { isFor } from '../../protocol/response.ts';
import { type CacheView, isAt, type Request, type Response, type Sent, sameSpace } from '../session/index.ts';

/** The browser had the password when this request was answered, and still it asks. So its copy was refused or cleared. */
function refusedCopy(
  { live }: CacheView,
  { store, origin, from, at }: Request,
  { asks, proxy }: Response,
): Sent | undefined {
  if (!asks || (from === 'elsewhere' && proxy === undefined)) return undefined;
  const space = { store, origin: proxy ?? origin, proxy: proxy !== undefined, ...asks };
  const found = live.find((each) => sameSpace(each.space, space));
  const wasHeld = found && !found.isOurs && found.copy === 'held' && at > (found.activeSince ?? Infinity);
  return wasHeld ? { is: 'copy', login: found.login } : undefined;
}

/** A success that says when a login ends has had that login (RFC 8053 §4.6). */
function timedCopy(
  { live }: CacheView,
  request: Request,
  { status, cached, challenges, controls }: Response,
): Sent | undefined {
  if (request.from !== 'origin' || status >= 400 || cached || challenges.length > 0) return undefined;
  const timing = controls.filter(({ params }) => params.has('logout-timeout'));
  const found = live.find(
    ({ space, activeSince, needsProof }) =>
      activeSince !== undefined &&
      isAt(space, request) &&
      !needsProof &&
      timing.some((entry) => isFor(entry, space)),
  );
  return found && { is: 'copy', login: found.login };
}

export const presumeCopy = (cache: CacheView, request: Request, response: Response): Sent | undefined =>
  (response.asks ? refusedCopy : timedCopy)(cache, request, response);
