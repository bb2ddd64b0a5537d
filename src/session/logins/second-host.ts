// A page often takes images, scripts and frames from a second host behind the same kind of login. An automatic
// login answers those if the page is of the same site, or if the user gave that page a login too. No other page can
// set one off.
import { hostOf, isWithin, originOf, widestDomain } from '../../protocol/origin.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import type { Offer } from '../offers.ts';
import { isAt } from '../space.ts';
import { PRIVATE_STORE } from '../stores.ts';
import { isAccepted, isUsersOwn, liveLogins } from './login.ts';

const hasLogin = async ({ state, platform }: Context, store: string, url: string): Promise<boolean> =>
  liveLogins(state).some(
    (login) => isAccepted(login) && isUsersOwn(login) && isAt(login.space, { store, origin: originOf(url) }),
  ) || platform.saved.covers(url);

/** The automatic login that this request of a second host may get, and whether its page is of the same site. */
export async function secondHostLogin(
  context: Context,
  request: Request,
  offer: Offer,
): Promise<{ savedId: string; sameSite: boolean } | undefined> {
  const { page, initiator, origin, kind, method, store } = request;
  const top = originOf(page?.url);
  // A frame of a third party does not speak for the page that holds it.
  if (!page || !top || top === origin || (initiator !== top && initiator !== origin) || offer.space.proxy)
    return undefined;
  const savedId = (await context.platform.saved.find(offer)).automatic?.id;
  if (savedId === undefined) return undefined;
  const sameSite = await context.platform.sameSite(top, origin);
  const embeds = kind !== 'fetch' && method === 'GET';
  return sameSite || (embeds && (await hasLogin(context, store, page.url)))
    ? { savedId, sameSite }
    : undefined;
}

/** A browser does not ask for the password of every second host. So those are listened to while a page may use them,
 * as the page's own fetches are where a login is sent unasked. */
export async function expectSecondHosts(
  context: Context,
  { tabId, store, url }: Pick<Request, 'tabId' | 'store' | 'url'>,
): Promise<void> {
  const { platform, cache, secondHosts, unasked } = context;
  const origin = originOf(url);
  const mayUse = store !== PRIVATE_STORE && origin !== '';
  const anySite = mayUse && (await hasLogin(context, store, url));
  const [near, far, sendsUnasked] = await Promise.all([
    mayUse ? cache.unaskableHosts(context, origin, anySite) : [],
    anySite ? platform.saved.automaticHosts() : [],
    mayUse && platform.saved.hasUnasked(origin),
  ]);
  const hosts = [...near, ...far.filter((each) => !isWithin(each, widestDomain(hostOf(origin))))];
  const isAsBefore =
    hosts.join() === (secondHosts.get(tabId) ?? []).join() &&
    unasked.get(tabId) === (sendsUnasked ? origin : undefined);
  if (isAsBefore || context.closed.has(tabId)) return;
  secondHosts.set(tabId, hosts);
  if (sendsUnasked) unasked.set(tabId, origin);
  else unasked.delete(tabId);
  await context.commit();
}
