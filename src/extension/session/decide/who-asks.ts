import type { World } from '../context.ts';
import { isPageOrFrame, type Request } from '../http.ts';
import { isHandedBack, mayHandBack } from '../logins/hand-back.ts';
import { isLoggedOut } from '../logins/pause.ts';
import type { Offer } from '../offers.ts';
import { type Space, sameSpace } from '../space.ts';
import { promptFor } from '../tabs/prompt.ts';
import { isQuiet, pageOf } from '../tabs/tab.ts';
import type { RoundTrip } from './decision.ts';

/** Whether a tab's page offers a login to this space in Vestibule's form. */
export const pageOffers = ({ state }: World, tabId: number, space: Space): boolean =>
  pageOf(state.tabs[tabId])?.offers.some((offer) => offer.inForm && sameSpace(offer.space, space)) ?? false;

/** Whether Vestibule, and not the browser's dialog, takes a 401 or 407. */
export function vestibuleAsks(
  world: World,
  { request, response, refuses }: RoundTrip,
  best: Offer,
  saved: boolean,
): boolean {
  const { state, platform } = world;
  const { mode } = platform.settings(best.space.origin);
  if (request.kind === 'document' && isQuiet(state.tabs[request.tabId]) && !best.space.proxy) return true;
  if (isHandedBack(world, best.space) && mayHandBack(best)) return false;
  // The browser would let a password manager answer at once.
  if (isLoggedOut(world, best.space)) return true;
  // The browser can answer some challenges that Vestibule cannot.
  if (mode === 'browser' || best.problem) return !best.native;
  if (best.space.proxy && request.kind !== 'document' && !promptFor(state, best.space)) return false;
  // Vestibule asks for no password on another site's page, so there the dialog is the only way in.
  const plain = best.native && !best.weaker && !response.fields['authentication-control'];
  if (!plain) return true;
  if (request.from !== 'origin' && !best.space.proxy) return false;
  return Boolean(
    mode === 'vestibule' ||
      saved ||
      refuses ||
      promptFor(state, best.space) ||
      (request.kind !== 'document' && pageOffers(world, request.tabId, best.space)),
  );
}

/** A person who expects a saved login would type the passphrase into the browser's dialog, and so send it to the site. */
export const asksToUnlock = (world: World, request: Request, best: Offer): boolean =>
  isPageOrFrame(request) && mayHandBack(best) && !best.problem && !isHandedBack(world, best.space);
