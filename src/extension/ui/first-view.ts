// The popup imports this first, so that the background works out the view while the rest is set up.
// For the same reason it does without the polyfill.
import type { Message, PanelView, Reply } from '../background/messages/types.ts';

/** After this long the popup opens without it, and asks again. */
const PATIENCE = 200;

async function ask(): Promise<PanelView | undefined> {
  const message: Message<'frontPanel'> = { name: 'frontPanel', args: [] };
  const reply: Reply<PanelView> = await chrome.runtime.sendMessage(message);
  return 'value' in reply ? reply.value : undefined;
}

/** The view of the tab in front, if it comes at once. */
export const firstView = new Promise<PanelView | undefined>((resolve) => {
  ask().then(resolve, () => resolve(undefined));
  setTimeout(() => resolve(undefined), PATIENCE);
});
