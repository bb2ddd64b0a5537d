// The page signed the request itself. A refusal of that is how a site makes a browser forget its login.
import type { World } from '../context.ts';
import { refusesCopy } from '../exchange/copies.ts';
import { PASS, SHOW } from '../http.ts';
import { liveLogins, loginFor } from '../logins/login.ts';
import { isAt, reach } from '../space.ts';
import { AGAIN, type Decision, type RoundTrip, trace } from './decision.ts';
import { pageOffers } from './who-asks.ts';

/** `scheme` is that of the page's header. */
export function decidePageHeader(
  world: World,
  { request, response, offers }: RoundTrip,
  scheme?: string,
): Decision {
  const { state, transport } = world;
  const blamesCopy =
    request.from !== 'elsewhere' && (transport.drops === 'sentCopy' || request.userinfo !== undefined);
  const refused = liveLogins(state).filter(
    ({ space, life }) =>
      blamesCopy && life.signer.copy && isAt(space, request) && refusesCopy(response, space),
  );
  const named = refused.filter((login) => offers.some(({ space }) => loginFor(state, space) === login));
  const drops = refused
    .filter((login) => named.includes(login) || reach(login, request.url) > 0)
    .map((login) => ({ do: 'dropCopy', login }) as const);
  const ends = named
    .filter(({ space }) => request.userinfo || scheme === space.scheme)
    .map((login) => ({ do: 'forget', login, ending: { pause: 'forgotten' }, isEvicted: true }) as const);
  if (ends.length > 0) return { effects: [...drops, ...ends], next: AGAIN };

  const vestibuleKnows =
    response.fields['authentication-control'] ||
    offers.some(
      ({ space }) => loginFor(state, space)?.life.signer.identity || pageOffers(world, request.tabId, space),
    );
  const hidesDialog = vestibuleKnows && response.status === 401 && (!request.userinfo || response.asks);
  return { effects: [...drops, trace('leftToPage')], next: hidesDialog ? SHOW : PASS };
}
