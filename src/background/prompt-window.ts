// One prompt is on show at a time, and only for the tab that the user is looking at. The others wait.
import browser, { type Tabs } from 'webextension-polyfill';
import { type Plan, PRIVATE_STORE, type Session } from '../session/index.ts';

const WIDTH = 400;
const HEIGHT = 440;

type Prompt = Plan['prompts'][number];
type Open = { promptId: string; windowId: number; tabId: number };

async function openWindow({ id, store }: Prompt, tab: Tabs.Tab): Promise<number | undefined> {
  const { left = 0, top = 0, width = WIDTH } = await browser.windows.get(tab.windowId ?? -1);
  const options = {
    url: browser.runtime.getURL(`/src/ui/prompt.html?id=${id}&tab=${tab.id}`),
    type: 'popup',
    width: WIDTH,
    height: HEIGHT,
    // Chrome does not load an extension's pages in a private window.
    incognito: __BUILD__ === 'firefox' && store === PRIVATE_STORE,
  } as const;
  // It overlaps the browser's own toolbar, where no page can draw. Chrome refuses a place off the screen.
  const place = { left: Math.round(left + (width - WIDTH) / 2), top: top + 56 };
  return (await browser.windows.create({ ...options, ...place }).catch(() => browser.windows.create(options)))
    .id;
}

/** Returns a function that shows the prompt whose turn it is. */
export function createPromptWindow(ready: () => Promise<Session>): (plan: Plan) => Promise<void> {
  const { windows, tabs, storage } = browser;
  let open: Open | undefined;
  let waiting = false;
  const loaded = storage.session.get('prompt').then(({ prompt }) => {
    open = (prompt ?? undefined) as Open | undefined;
  });
  const keep = (next?: Open) => {
    open = next;
    return storage.session.set({ prompt: next ?? null });
  };

  const lookAgain = async () => {
    const session = await ready();
    if (waiting) await session.applyAgain();
  };
  tabs.onActivated.addListener(lookAgain);
  windows.onFocusChanged.addListener(lookAgain);
  windows.onRemoved.addListener(async (windowId) => {
    await loaded;
    if (open?.windowId === windowId) (await ready()).cancelPrompt(open.promptId);
  });

  /** The prompt's own window does not count as a place to look: the tab behind it stays on show. */
  async function next(prompts: Plan['prompts'], behind?: number): Promise<[Prompt, Tabs.Tab] | undefined> {
    if (prompts.length === 0) return undefined;
    const [active, focused] = await Promise.all([tabs.query({ active: true }), windows.getLastFocused()]);
    const onShow = [
      active.find(({ windowId }) => windowId === focused.id),
      active.find(({ id }) => id === behind),
    ];
    for (const tab of onShow) {
      const prompt = prompts.find(({ tabIds }) => tabIds.includes(tab?.id ?? -1));
      if (tab && prompt) return [prompt, tab];
    }
    return undefined;
  }

  return async ({ prompts }) => {
    await loaded;
    waiting = prompts.length > 0;
    const before = open;
    const [prompt, tab] = (await next(prompts, before?.tabId)) ?? [];
    if (before?.promptId === prompt?.id && before?.tabId === tab?.id) return;
    if (before) {
      await keep();
      await windows.remove(before.windowId).catch(() => {});
    }
    if (!prompt || !tab) return;
    const windowId = await openWindow(prompt, tab).catch(() => undefined);
    if (windowId === undefined) (await ready()).cancelPrompt(prompt.id);
    else await keep({ promptId: prompt.id, windowId, tabId: tab.id ?? -1 });
  };
}
