// What a tab's popup is to show about a response.
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { isAccepted, type LiveLogin } from '../logins/login.ts';
import type { Offer } from '../offers.ts';
import { notePage, notify, pageOf, shows, trackedTabs, trackTab } from '../tabs/tab.ts';

/** Puts the offers where the toolbar finds them. A page's own requests add to its offers, tokens aside. */
export function listOffers(context: Context, request: Request, offers: readonly Offer[]): void {
  if (request.kind === 'document') {
    notePage(context, request, { offers });
  } else {
    const wanted = offers.filter(
      ({ space }) => !space.proxy && context.platform.schemes(space.scheme).entry === 'password',
    );
    if (request.from !== 'origin' || !request.page || request.tabId < 0 || wanted.length === 0) return;
    const tab = trackTab(context, request);
    if (tab.shown.url && !pageOf(tab))
      notePage(context, { ...request, url: tab.shown.url }, { method: request.page.method });
    const page = pageOf(tab);
    if (!page || page.offers.length > 0) return;
    change(page, { offers: wanted });
  }
}

/** A request of a login's own site went without it, and stays so. Its tab is told, or for a worker all of the site's. */
export function noteUnsigned(context: Context, request: Request, login: LiveLogin): void {
  if (!isAccepted(login) || request.from !== 'origin') return;
  for (const [id, tab] of trackedTabs(context.state))
    if (!tab.notice && (request.tabId < 0 ? shows(tab, request) : id === request.tabId))
      notify(context.state, id, 'notRepeated', request.origin);
}
