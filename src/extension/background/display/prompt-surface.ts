// A prompt is a small window. Where the browser has no windows, it is a tab.

import browser, { type Tabs } from 'webextension-polyfill';
import { noted } from '../../failures/index.ts';

/** Chrome's dialog for a passkey is 448 pixels wide, and a narrower window cuts it off. */
const WIDTH = 480;
const HEIGHT = 440;

/** Opens a page for the tab `over`. Gives the id of the tab that shows it. */
export async function openSurface(url: string, over: Tabs.Tab): Promise<number | undefined> {
  const { windows, tabs } = browser;
  if (!windows) return (await tabs.create({ url })).id;
  const { left = 0, top = 0, width = WIDTH } = await windows.get(over.windowId ?? -1);
  // Chrome does not load an extension's pages in a private window.
  const options = {
    url,
    type: 'popup',
    width: WIDTH,
    height: HEIGHT,
    incognito: __BUILD__ === 'firefox' && over.incognito,
  } as const;
  // It overlaps the browser's own toolbar, where no page can draw. Chrome refuses a place off the screen.
  const place = { left: Math.round(left + (width - WIDTH) / 2), top: top + 56 };
  return (await windows.create({ ...options, ...place }).catch(() => windows.create(options))).tabs?.[0]?.id;
}

export async function closeSurface(surfaceId: number, overId: number): Promise<void> {
  const { windows, tabs } = browser;
  const wasOnShow = !windows && (await tabs.get(surfaceId).catch(noted('get tab')))?.active;
  if (wasOnShow) await tabs.update(overId, { active: true }).catch(noted('activate tab'));
  await tabs.remove(surfaceId).catch(noted('close prompt'));
}
