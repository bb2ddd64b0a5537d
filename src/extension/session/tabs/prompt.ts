import { randomHex } from '../../../protocol/bytes.ts';
import { change } from '../change.ts';
import type { Context } from '../context.ts';
import {
  type Exchange,
  exchangesIn,
  holdForPrompt,
  releaseFromPrompt,
  type Stage,
} from '../exchange/exchange.ts';
import { isPageOrFrame, type Request } from '../http.ts';
import { loginFor } from '../logins/login.ts';
import type { Offer } from '../offers.ts';
import { type Space, sameSpace, spaceKey } from '../space.ts';
import { pageOf } from './tab.ts';

export interface Prompt {
  readonly id: string;
  readonly offers: readonly Offer[];
  readonly waiting: readonly { tabId: number; url: string; method: string }[];
}

type Prompts = Pick<Context['state'], 'prompts' | 'tabs'>;

export const promptFor = ({ prompts }: Prompts, space: Space): Prompt | undefined =>
  prompts.find(({ offers }) => offers.some((offer) => sameSpace(offer.space, space)));

export const promptOfTab = ({ prompts }: Prompts, tabId: number): Prompt | undefined =>
  prompts.find(({ waiting }) => waiting.some((each) => each.tabId === tabId));

/** What a tab offers now: its prompt's challenges, else its page's. */
export const offersOf = (state: Prompts, tabId: number): readonly Offer[] =>
  promptOfTab(state, tabId)?.offers ?? pageOf(state.tabs[tabId])?.offers ?? [];

export const offerFor = (state: Prompts, tabId: number, key: string): Offer | undefined =>
  offersOf(state, tabId).find(({ space }) => spaceKey(space) === key);

/** A prompt that was answered goes behind the others: its request may be held up in a batch until they are too. */
function inOrder(state: Context['state'], prompts: Prompt[]): Prompt[] {
  const answered = ({ offers }: Prompt) => Number(offers.some(({ space }) => loginFor(state, space)));
  return prompts.sort((a, b) => answered(a) - answered(b));
}

/** Lets held requests go on. Returns them. */
function release(
  context: Context,
  submitted: boolean,
  matches: (held: Stage<'prompted'>) => boolean,
): Request[] {
  const held = exchangesIn(context, 'prompted').filter(({ stage }) => matches(stage));
  const requests = held.map(({ stage }) => stage.request);
  for (const exchange of held) releaseFromPrompt(context, exchange, submitted);
  return requests;
}

/** Holds a request behind its space's prompt, which opens if need be. True when the user entered a login. */
export function waitForUser(
  context: Context,
  exchange: Exchange,
  request: Request,
  offers: readonly Offer[],
): Promise<boolean> {
  const { tabId, url, method, kind } = request;
  const { state } = context;
  if (context.closed.has(tabId) || request.isLeft?.()) return Promise.resolve(false);
  const shared = offers[0] && promptFor(state, offers[0].space);
  // A server may name a new realm when it refuses a password. The tab's prompt stays, with the new challenge.
  const own = kind === 'document' ? promptOfTab(state, tabId) : undefined;
  const reused = own?.waiting.every((each) => each.tabId === tabId && each.url === url) ? own : undefined;
  const prompt = shared ?? reused ?? { id: randomHex(8), offers, waiting: [] };
  if (!shared) change(prompt, { offers });
  if (!state.prompts.includes(prompt)) change(state, { prompts: inOrder(state, [...state.prompts, prompt]) });
  if (kind === 'document')
    release(context, false, (each) => each.request.tabId === tabId && each.request.kind === 'document');
  if (isPageOrFrame(request) && !prompt.waiting.some((each) => each.tabId === tabId))
    change(prompt, { waiting: [...prompt.waiting, { tabId, url, method }] });
  return holdForPrompt(context, exchange, prompt.id, request);
}

/** The user entered a login. The prompt stays until the server has judged it, behind any other. */
export function submitPrompt(context: Context, space: Space): Request[] {
  const { state } = context;
  const prompt = promptFor(state, space);
  if (!prompt) return [];
  change(state, { prompts: inOrder(state, [...state.prompts.filter((each) => each !== prompt), prompt]) });
  return release(context, true, ({ promptId }) => promptId === prompt.id);
}

/** Ends a prompt. Its requests go on with the new login, or else show their 401. */
export function closePrompt(context: Context, id: string, submitted = false): void {
  const { state } = context;
  change(state, { prompts: state.prompts.filter((prompt) => prompt.id !== id) });
  release(context, submitted, ({ promptId }) => promptId === id);
}

/** A tab no longer waits. A prompt that no tab waits for closes. */
export function leavePrompts(context: Context, tabId: number): void {
  release(context, false, ({ request }) => request.tabId === tabId);
  for (const prompt of context.state.prompts) {
    change(prompt, { waiting: prompt.waiting.filter((each) => each.tabId !== tabId) });
    if (prompt.waiting.length === 0) closePrompt(context, prompt.id);
  }
}
