import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { mayHop, noteHop, pageOf, quietNext, settle, trackTab } from './tab.ts';

const MAX_RELOADS = 3;

/** Loads a URL afresh in a tab, whether or not the tab shows it yet, and without any password in the tab's address. */
export function load({ state, platform }: Context, tabId: number, url: string): Promise<void> {
  const tab = state.tabs[tabId];
  const { hasUserinfo, foundOpen } = pageOf(tab) ?? {};
  return tab?.shown.url === url && !hasUserinfo && !foundOpen
    ? platform.reload(tabId)
    : platform.navigate(tabId, url);
}

/**
 * Loads a document again once this load is over, unless the tab has gone elsewhere. Only a GET is loaded
 * again, and only a few times in a row. Resolves to whether it was.
 */
export async function reloadAfter(
  context: Context,
  request: Request,
  { quiet = false, prepare }: { quiet?: boolean; prepare?(): Promise<void> } = {},
): Promise<boolean> {
  if (request.kind !== 'document' || request.method !== 'GET') return false;
  const tab = trackTab(context, request);
  const hop = `reload ${request.url}`;
  if (!mayHop(tab, hop, MAX_RELOADS)) return false;
  noteHop(tab, hop);
  const before = tab.shown.url;
  if ((await request.shown?.()) === false) return false;
  if (tab.shown.url !== before && tab.shown.url !== request.url) return false;
  // A download never shows, and must not be made again.
  if (prepare && tab.shown.url !== request.url) return false;
  await prepare?.();
  quietNext(tab, quiet);
  await context.commit();
  if (request.isLeft?.()) {
    settle(tab);
    return false;
  }
  await load(context, request.tabId, request.url);
  return true;
}

/** Sends a request's tab to another URL. Resolves once the response may be let go. */
export async function sendOn(context: Context, request: Request, url: string): Promise<void> {
  noteHop(trackTab(context, request), request.url);
  await context.commit();
  await context.platform.navigate(request.tabId, url);
  await request.left?.();
}
