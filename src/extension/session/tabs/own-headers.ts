import { originOf } from '../../../protocol/origin.ts';
import type { Context } from '../context.ts';
import { notePast } from './tab.ts';

const MAX_OWN_HEADERS = 6;

/**
 * A rule would overwrite a page's own header, and cannot tell which fetch has one. So it goes by the last ones: it spares
 * a URL that had one, and the whole origin after a second, until a spared fetch comes without.
 */
export function noteOwnHeader({ state }: Context, tabId: number, fullUrl: string, hasOwn: boolean): void {
  const tab = state.tabs[tabId];
  const url = fullUrl.replace(/\?.*/, '');
  const known = tab?.past.ownHeaders ?? [];
  const here = known.filter((each) => originOf(each) === originOf(url));
  if (!tab || hasOwn === (here.length > 1 || here.includes(url))) return;
  const others = known.filter((each) => !here.includes(each)).slice(-MAX_OWN_HEADERS);
  notePast(tab, { ownHeaders: hasOwn ? [...others, ...here, url] : others });
}
