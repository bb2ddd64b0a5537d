// One prompt is on show at a time, and only for the tab that the user is looking at. The others wait.

import browser, { type Tabs } from 'webextension-polyfill';
import { noted } from '../../failures/index.ts';
import type { Plan } from '../../session/index.ts';
import type { Ready } from '../../transport/transport.ts';
import { closeSurface, openSurface } from './prompt-surface.ts';

type Prompt = Plan['prompts'][number];
/** `surfaceId` is the tab that shows the prompt, and `tabId` the one that waits for it. */
type Open = { promptId: string; surfaceId: number; tabId: number };

/** The tabs on show: that of the focused window, and the one behind an open prompt. */
async function tabsOnShow(open?: Open): Promise<(Tabs.Tab | undefined)[]> {
  const { tabs, windows } = browser;
  const [active, focused] = await Promise.all([tabs.query({ active: true }), windows?.getLastFocused()]);
  const front = active.find(({ windowId }) => !focused || windowId === focused.id);
  const covered = !windows && open && front?.id === open.surfaceId;
  return [
    front,
    covered
      ? await tabs.get(open.tabId).catch(noted('get tab'))
      : active.find(({ id }) => id === open?.tabId),
  ];
}

/** Returns a function that shows the prompt whose turn it is. */
export function createPromptWindow(ready: Ready): (plan: Plan) => Promise<void> {
  const { windows, tabs, storage } = browser;
  let open: Open | undefined;
  let waiting = false;
  const loaded = storage.session.get('prompt').then(({ prompt }) => {
    open = (prompt ?? undefined) as Open | undefined;
  });
  const keep = (next?: Open) => {
    open = next;
    return storage.session.set({ prompt: next ?? null }).catch(noted('save prompt'));
  };

  const lookAgain = async () => {
    const session = await ready();
    if (waiting) await session.applyAgain();
  };
  tabs.onActivated.addListener(lookAgain);
  windows?.onFocusChanged.addListener(lookAgain);
  tabs.onRemoved.addListener(async (tabId) => {
    await loaded;
    const promptId = open?.surfaceId === tabId && open.promptId;
    if (promptId) (await ready()).cancelPrompt(promptId);
  });

  async function next(prompts: Plan['prompts']): Promise<[Prompt, Tabs.Tab] | undefined> {
    for (const tab of prompts.length > 0 ? await tabsOnShow(open) : []) {
      const prompt = prompts.find(({ waiting }) => waiting.some(({ tabId }) => tabId === tab?.id));
      if (tab && prompt) return [prompt, tab];
    }
    return undefined;
  }

  return async ({ prompts }) => {
    await loaded;
    waiting = prompts.length > 0;
    const before = open;
    const [prompt, tab] = (await next(prompts)) ?? [];
    if (before?.promptId === prompt?.id && before?.tabId === tab?.id) return;
    if (before) {
      await keep();
      await closeSurface(before.surfaceId, before.tabId);
    }
    if (!prompt || !tab) return;
    const url = browser.runtime.getURL(`/src/extension/ui/prompt.html?id=${prompt.id}&tab=${tab.id}`);
    const surfaceId = await openSurface(url, tab).catch(noted('open prompt'));
    if (surfaceId === undefined) (await ready()).cancelPrompt(prompt.id);
    else await keep({ promptId: prompt.id, surfaceId, tabId: tab.id ?? -1 });
  };
}
