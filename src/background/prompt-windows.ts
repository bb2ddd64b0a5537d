import browser from 'webextension-polyfill';
import { closePrompt } from '../session/prompts.ts';
import type { Session } from '../session/session.ts';
import { PRIVATE_STORE } from '../session/space.ts';
import type { Prompt } from '../session/state.ts';

const WIDTH = 400;
const HEIGHT = 440;

async function openWindow({ id, waiting, offers }: Prompt): Promise<number | undefined> {
  const tab = await browser.tabs.get(waiting[0]?.tabId ?? -1);
  const { left = 0, top = 0, width = WIDTH } = await browser.windows.get(tab.windowId ?? -1);
  const options = {
    url: browser.runtime.getURL(`/src/ui/prompt.html?id=${id}`),
    type: 'popup',
    width: WIDTH,
    height: HEIGHT,
    // Chrome does not load an extension's pages in a private window.
    incognito: __BUILD__ === 'firefox' && offers[0]?.space.store === PRIVATE_STORE,
  } as const;
  // It overlaps the browser's own toolbar, where no page can draw. Chrome refuses a place off the screen.
  const place = { left: Math.round(left + (width - WIDTH) / 2), top: top + 56 };
  return (await browser.windows.create({ ...options, ...place }).catch(() => browser.windows.create(options)))
    .id;
}

/** Returns a function that gives each prompt a window, and closes the windows of prompts that ended. */
export function createPromptWindows(ready: () => Promise<Session>): (session: Session) => Promise<void> {
  const open = new Set<number>();
  // `ready` cannot be called before `start` has returned.
  void Promise.resolve()
    .then(ready)
    .then(({ state }) => {
      for (const { windowId } of state.prompts) if (windowId !== undefined) open.add(windowId);
    });

  browser.windows.onRemoved.addListener(async (windowId) => {
    const session = await ready();
    const prompt = session.state.prompts.find((each) => each.windowId === windowId);
    if (prompt) closePrompt(session, prompt.id);
  });

  return async (session) => {
    const { prompts } = session.state;
    for (const windowId of open) {
      if (prompts.some((prompt) => prompt.windowId === windowId)) continue;
      open.delete(windowId);
      browser.windows.remove(windowId).catch(() => {});
    }
    for (const prompt of prompts.filter(({ windowId }) => windowId === undefined)) {
      prompt.windowId = await openWindow(prompt).catch(() => undefined);
      if (prompt.windowId === undefined) closePrompt(session, prompt.id);
      else open.add(prompt.windowId);
      void session.commit();
    }
  };
}
