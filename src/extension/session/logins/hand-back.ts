// After a logout Vestibule takes a site's challenges itself, since the browser would let a password manager answer
// them at once. The user can hand them back.
import { change } from '../change.ts';
import type { Context, World } from '../context.ts';
import { exchangesIn } from '../exchange/exchange.ts';
import type { Offer } from '../offers.ts';
import { type Space, sameServer, spaceKey } from '../space.ts';
import { closePrompt, offerFor, promptFor, promptOfTab } from '../tabs/prompt.ts';
import { load } from '../tabs/reload.ts';
import { pageOf, startAfresh } from '../tabs/tab.ts';

const MAX_HANDED_BACK = 100;

export const mayHandBack = ({ native, optional, weaker }: Offer): boolean => native && !optional && !weaker;

export const isHandedBack = ({ state }: World, space: Space): boolean =>
  state.handedBack?.some((each) => sameServer(each, space)) ?? false;

/** Lets the browser, and whatever answers for it, take the challenge that a tab waits on or shows. */
export async function handBack(context: Context, tabId: number, key: string): Promise<void> {
  const { state, contested } = context;
  const tab = state.tabs[tabId];
  const offer = offerFor(state, tabId, key);
  if (!tab || !offer || !mayHandBack(offer)) return;
  const { store, origin, proxy } = offer.space;
  if (!isHandedBack(context, offer.space))
    change(state, {
      handedBack: [...(state.handedBack ?? []).slice(1 - MAX_HANDED_BACK), { store, origin, proxy }],
    });
  contested.delete(spaceKey(offer.space));
  startAfresh(tab);

  const prompt = promptFor(state, offer.space);
  const target = promptOfTab(state, tabId)?.waiting.find((each) => each.tabId === tabId) ?? pageOf(tab);
  const goesOn = exchangesIn(context, 'prompted').some(
    ({ stage: { promptId, request } }) => promptId === prompt?.id && request.tabId === tabId,
  );
  if (prompt) closePrompt(context, prompt.id, true);
  await context.commit();
  if (!goesOn && target?.method === 'GET') await load(context, tabId, target.url);
}
