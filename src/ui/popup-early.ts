// Runs before the popup's modules load, so that the background works out the view meanwhile.
// It is a classic script, which can import nothing but types.
import type { PanelView } from '../background/handlers.ts';
import type { Message, Reply } from '../background/messages.ts';

declare global {
  var firstView: Promise<PanelView | undefined>;
}

globalThis.firstView = chrome.runtime
  .sendMessage<Message<'frontPanel'>, Reply<PanelView>>({ name: 'frontPanel', args: [] })
  .then((reply) => ('value' in reply ? reply.value : undefined))
  .catch(() => undefined);
