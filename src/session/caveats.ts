// What Chrome does not allow in a tab as it is now. The popup says so below the login.
import type { Context } from './context.ts';
import type { LiveLogin } from './logins/login.ts';
import { offersOf } from './tabs/prompt.ts';

export type Caveat = 'dialogStays' | 'ownHeader' | 'lookalikeFrame' | 'beatRules' | 'certificateOnce';

export function caveatsOf(
  { state, platform, transport }: Context,
  tabId: number,
  login?: LiveLogin,
): Caveat[] {
  const past = state.tabs[tabId]?.past;
  if (!past || transport.seesCopies) return [];
  const origin = login?.space.origin ?? '';
  const signing = login?.life.signer.by === 'vestibule' && platform.schemes(login.space.scheme).signing;
  const holds: Record<Caveat, unknown> = {
    dialogStays:
      past.showedDialog &&
      !login &&
      offersOf(state, tabId).some(({ inForm, optional }) => inForm && !optional),
    ownHeader: signing === 'fixed' && past.setOwnHeaderAt === origin,
    lookalikeFrame: signing === 'fixed' && transport.holdsLookalike?.(tabId, origin),
    beatRules: signing === 'fixed' && transport.beatRules?.(tabId, origin),
    certificateOnce: signing === 'proven' && origin.startsWith('https:'),
  };
  return (Object.keys(holds) as Caveat[]).filter((code) => holds[code]);
}
