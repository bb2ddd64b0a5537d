// A page often takes images, scripts and frames from a second host behind the same kind of login. The browser does not
// ask for the password of each, so the hosts that may need a saved login are listened to while the page is on show.
import { hostOf, originOf, widestDomain } from '../../../protocol/origin.ts';
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { PRIVATE_STORE } from '../stores.ts';
import { lendTo } from './loans.ts';

/** What a tab's page may need of the saved logins. */
export interface ExpectedPage {
  /** The hosts whose sub-resources may call for an automatic login. */
  secondHosts: readonly string[];
  /** The page's origin, if a login is saved that is sent there unasked. */
  unasked?: string;
}

/** The other hosts of an origin's domain that have an automatic login, and its own if another port has one. */
async function siblingHosts({ platform: { saved } }: Context, origin: string): Promise<string[]> {
  const own = hostOf(origin);
  const [near, beside] = await Promise.all([
    saved.automaticHosts(widestDomain(own)),
    saved.automaticBeside(origin),
  ]);
  return [...(beside ? [own] : []), ...near.filter((each) => each !== own)];
}

/** Readies a tab for a page. */
export async function expectPage(
  context: Context,
  { tabId, store, url }: Pick<Request, 'tabId' | 'store' | 'url'>,
): Promise<void> {
  const { platform, transport, expected } = context;
  const origin = originOf(url);
  const mayUse = store !== PRIVATE_STORE && origin !== '';
  const [siblings, named = [], sendsUnasked] = await Promise.all([
    mayUse && !transport.asksForImages ? siblingHosts(context, origin) : [],
    mayUse ? lendTo(context, tabId, origin) : undefined,
    mayUse && platform.saved.hasUnasked(origin),
  ]);
  const page = {
    secondHosts: [...new Set([...siblings, ...named])],
    unasked: sendsUnasked ? origin : undefined,
  };
  const before = expected.get(tabId) ?? { secondHosts: [] };
  if (JSON.stringify(page) === JSON.stringify(before) || context.closed.has(tabId)) return;
  expected.set(tabId, page);
  await context.commit();
}
