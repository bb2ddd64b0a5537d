// How Chrome behaves. It hides the header that it adds from its authentication cache, and lets no request be changed
// or held. So rules set the headers, and what was sent is inferred from the response.
import { isFor } from '../../../protocol/response.ts';
import {
  type Area,
  type CacheView,
  closest,
  isAt,
  type Request,
  type Response,
  type Sent,
  type Traits,
} from '../../session/index.ts';
import { presumeCopy } from '../presume.ts';
import type { Reporting } from '../tracker.ts';

export const TRAITS: Traits = {
  signsEachRequest: false,
  checksResponses: false,
  drops: 'sentCopy',
  keepsDialog: true,
  asksForImages: true,
  canSign: ({ native }) => native,
  signsPoorly: () => false,
};

/** An image's request is not listened to, so the rule that withheld a copy from it is inferred. */
function presumeWithheld(
  { live, withheld }: CacheView,
  request: Request,
  { proxy }: Response,
): Sent | undefined {
  const owner = closest<Area>([...live.filter(({ isAccepted }) => isAccepted), ...withheld], request);
  return proxy === undefined && owner && withheld.includes(owner) ? { is: 'withheld' } : undefined;
}

/** For a response that Chrome did not ask about. */
function presumeFromCache(
  { live, inDialog, unconfirmed }: CacheView,
  request: Request,
  response: Response,
): Sent | undefined {
  const { status, challenges, cached, controls } = response;
  const isRefused = status === 401;
  if (status >= 500 || (challenges.length > 0 && !isRefused)) return undefined;
  const isHere = ({ space, url }: CacheView['inDialog'][number]) =>
    url === request.url && space.store === request.store && !space.proxy;
  // The user has answered the dialog.
  if (!isRefused && !cached && inDialog.some(isHere)) return { is: 'unknown' };
  if (request.from !== 'origin') return undefined;

  const candidates = live.filter(
    ({ space, copy, activeSince, isOnTest }) =>
      isAt(space, request) &&
      (isRefused ? copy === 'held' : copy !== 'none') &&
      (activeSince !== undefined || !isOnTest),
  );
  const found =
    closest(candidates, request) ??
    candidates.find(({ space }) => controls.some((entry) => isFor(entry, space)));
  if (found) return { is: 'copy', login: found.login };
  // A copy has survived its eviction.
  return status < 300 && cached === false && unconfirmed.some(isHere) ? { is: 'unknown' } : undefined;
}

export const REPORTING: Reporting = {
  presume: (cache, request, response) =>
    (response.asks ? presumeWithheld : presumeFromCache)(cache, request, response) ??
    presumeCopy(cache, request, response),
  reportsTwice: false,
};
