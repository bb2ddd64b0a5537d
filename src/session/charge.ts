import { promptFor } from './prompts.ts';
import type { Session } from './session.ts';
import type { Situation } from './situation.ts';
import { type Space, sameSpace } from './space.ts';
import type { Offer } from './state.ts';
import { pageOf } from './tabs.ts';

/** Whether a tab's page offers a login to this space in Vestibule's form. */
export const pageOffers = ({ state }: Session, tabId: number, space: Space): boolean =>
  pageOf(state.tabs[tabId])?.offers.some((offer) => offer.ours && sameSpace(offer.space, space)) ?? false;

/** Whether Vestibule, and not the browser's dialog, takes a 401 or 407. */
export function takesCharge(
  session: Session,
  { request, response, exchange }: Situation,
  best: Offer,
  saved: boolean,
): boolean {
  const { mode } = session.host.settings(best.space.origin);
  const tab = session.state.tabs[request.tabId];
  if (request.kind === 'document' && tab?.quiet && !best.space.proxy) return true;
  // The browser can answer some challenges that Vestibule cannot.
  if (mode === 'browser' || best.problem) return !best.native;
  if (best.space.proxy && request.kind !== 'document' && !promptFor(session, best.space)) return false;
  const { fields } = response;
  return Boolean(
    mode === 'vestibule' ||
      !best.native ||
      best.weaker ||
      saved ||
      fields['authentication-control'] ||
      exchange.sent?.login.identity ||
      promptFor(session, best.space) ||
      (request.kind !== 'document' && pageOffers(session, request.tabId, best.space)),
  );
}
