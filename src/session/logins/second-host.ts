// A page often takes images, scripts and frames from a second host behind the same kind of login. An automatic
// login answers those if the page is of the same site, or has a login itself. No other page can set one off.
import { hostOf, isWithin, originOf, widestDomain } from '../../protocol/origin.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import type { Offer } from '../offers.ts';
import { isAt, PRIVATE_STORE } from '../space.ts';
import { isAccepted, liveLogins } from './login.ts';

/** Past this many, listening to every image is cheaper than matching each against the list. */
const MAX_HOSTS = 2000;

const hasLogin = async ({ state, host }: Context, store: string, url: string): Promise<boolean> =>
  liveLogins(state).some(
    (login) => isAccepted(login) && isAt(login.space, { store, origin: originOf(url) }),
  ) || host.saved.covers(url);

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
  const savedId = (await context.host.saved.find(offer)).automatic?.id;
  if (savedId === undefined) return undefined;
  const sameSite = await context.host.sameSite(top, origin);
  const embeds = kind !== 'fetch' && method === 'GET';
  return sameSite || (embeds && (await hasLogin(context, store, page.url)))
    ? { savedId, sameSite }
    : undefined;
}

/**
 * Firefox never asks for the password of another origin's image, and Chrome seldom for anything of another site.
 * So those hosts are listened to while a page may use them.
 */
export async function expectSecondHosts(
  context: Context,
  { tabId, store, url }: Pick<Request, 'tabId' | 'store' | 'url'>,
): Promise<void> {
  const { host, transport, secondHosts } = context;
  const own = hostOf(originOf(url));
  const all = store === PRIVATE_STORE || !own ? [] : await host.saved.automaticHosts();
  const anySite = all.length > 0 && (await hasLogin(context, store, url));
  const domain = widestDomain(own);
  const wanted = (each: string) => each !== own && (isWithin(each, domain) ? transport.seesCopies : anySite);
  const found = anySite || transport.seesCopies ? all.filter(wanted) : [];
  const hosts = found.length > MAX_HOSTS ? ['*'] : found;
  if (hosts.join() === (secondHosts.get(tabId) ?? []).join() || context.closed.has(tabId)) return;
  secondHosts.set(tabId, hosts);
  await context.commit();
}
