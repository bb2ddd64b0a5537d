import { randomHex } from '../protocol/bytes.ts';
import type { Request } from './exchange.ts';
import type { Session, Waiter } from './session.ts';
import { type Space, sameSpace } from './space.ts';
import type { Offer, Prompt } from './state.ts';

export const promptFor = ({ state }: Session, space: Space): Prompt | undefined =>
  state.prompts.find(({ offers }) => offers.some((offer) => sameSpace(offer.space, space)));

export const promptOfTab = ({ state }: Session, tabId: number): Prompt | undefined =>
  state.prompts.find(({ waiting }) => waiting.some((each) => each.tabId === tabId));

/** Lets held requests go on. Returns them. */
export function release(
  { waiters }: Session,
  submitted: boolean,
  matches: (waiter: Waiter) => boolean,
): Waiter[] {
  const released = [...waiters].filter(matches);
  for (const waiter of released) {
    waiters.delete(waiter);
    waiter.resolve(submitted);
  }
  return released;
}

/** Holds a request behind its space's prompt, which opens if need be. True when the user entered a login. */
export function waitForUser(
  session: Session,
  request: Request,
  offers: Offer[],
  shared?: Prompt,
): Promise<boolean> {
  const { tabId, url, method, kind } = request;
  const prompt = shared ?? { id: randomHex(8), offers, waiting: [] };
  if (!shared) session.state.prompts.push(prompt);
  if (kind === 'document') {
    release(session, false, (waiter) => waiter.request.tabId === tabId && waiter.request.kind === 'document');
  }
  if (kind !== 'resource' && !prompt.waiting.some((each) => each.tabId === tabId)) {
    prompt.waiting.push({ tabId, url, method });
  }
  void session.commit();
  return new Promise((resolve) => session.waiters.add({ promptId: prompt.id, request, resolve }));
}

/** Ends a prompt. Its requests go on with the new login, or else show their 401. */
export function closePrompt(session: Session, id: string, submitted = false): void {
  session.state.prompts = session.state.prompts.filter((prompt) => prompt.id !== id);
  release(session, submitted, ({ promptId }) => promptId === id);
  void session.commit();
}

/** A tab no longer waits. A prompt that no tab waits for closes. */
export function leavePrompts(session: Session, tabId: number): void {
  release(session, false, ({ request }) => request.tabId === tabId);
  for (const prompt of session.state.prompts) {
    prompt.waiting = prompt.waiting.filter((each) => each.tabId !== tabId);
    if (prompt.waiting.length === 0) closePrompt(session, prompt.id);
  }
}
