// A page often takes images, scripts and frames from a second host behind the same kind of login. A saved login answers
// those under the rule of consent.
import { originOf } from '../../../protocol/origin.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import type { Offer } from '../offers.ts';
import { PRIVATE_STORE } from '../stores.ts';
import { askingOf } from './consent.ts';
import { lendTo } from './loans.ts';

/** The saved login that this request of a second host may get, and whether its page is of the same site. */
export async function secondHostLogin(
  context: Context,
  request: Request,
  offer: Offer,
): Promise<{ savedId: string; sameSite: boolean } | undefined> {
  const { page, initiator, origin } = request;
  const top = originOf(page?.url);
  // A frame of a third party does not speak for the page that holds it.
  if (!top || top === origin || (initiator !== top && initiator !== origin) || offer.space.proxy)
    return undefined;
  const savedId = (await context.platform.saved.find(offer, await askingOf(context, request))).automatic?.id;
  return savedId === undefined
    ? undefined
    : { savedId, sameSite: await context.platform.sameSite(top, origin) };
}

/**
 * Readies a tab for a page. A browser does not ask for the password of every second host, so those are listened to while
 * the page may use them, as its own fetches are where a login is sent unasked.
 */
export async function expectPage(
  context: Context,
  { tabId, store, url }: Pick<Request, 'tabId' | 'store' | 'url'>,
): Promise<void> {
  const { platform, cache, secondHosts, unasked } = context;
  const origin = originOf(url);
  const mayUse = store !== PRIVATE_STORE && origin !== '';
  const [near, named, sendsUnasked] = await Promise.all([
    mayUse ? cache.unaskableHosts(context, origin) : [],
    mayUse ? platform.saved.namedBy(origin) : undefined,
    mayUse && platform.saved.hasUnasked(origin),
    mayUse && lendTo(context, tabId, origin),
  ]);
  const hosts = [...new Set([...near, ...(named?.hosts ?? [])])];
  const isAsBefore =
    hosts.join() === (secondHosts.get(tabId) ?? []).join() &&
    unasked.get(tabId) === (sendsUnasked ? origin : undefined);
  if (isAsBefore || context.closed.has(tabId)) return;
  secondHosts.set(tabId, hosts);
  if (sendsUnasked) unasked.set(tabId, origin);
  else unasked.delete(tabId);
  await context.commit();
}
