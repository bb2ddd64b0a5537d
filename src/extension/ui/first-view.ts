// The popup imports this first, so that the background works out the view while the rest is set up.
// For the same reason it does without the polyfill.
import type { PanelView } from '../background/messages/panel.ts';
import type { Message, Reply, Shortcuts } from '../background/messages/serve.ts';

/** A background that is stopped during a direct call never answers. */
const PATIENCE = 200;

async function ask(): Promise<PanelView | undefined> {
  // Firefox gives no page while the background is stopped, or to a private window.
  const page: Partial<Shortcuts> | null =
    __BUILD__ === 'firefox' ? (chrome.extension.getBackgroundPage() as object | null) : null;
  // The background's own objects would die with it.
  if (page?.frontPanel) return structuredClone(await page.frontPanel());
  const message: Message<'frontPanel'> = { name: 'frontPanel', args: [] };
  const reply: Reply<PanelView> = await chrome.runtime.sendMessage(message);
  return 'value' in reply ? reply.value : undefined;
}

/** The view of the tab in front, if it comes at once. */
export const firstView = new Promise<PanelView | undefined>((resolve) => {
  ask().then(resolve, () => resolve(undefined));
  setTimeout(() => resolve(undefined), PATIENCE);
});
