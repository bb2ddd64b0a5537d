import type { Decision } from '../server/decide.ts';
import type { Member } from './members.ts';
import type { NoticeCode } from './pages/notices.ts';

export interface Verdict extends Decision<Member> {
  /** The request and its response are the app's own business. */
  bypassed?: true;
  /** Set when the gate answers by itself, and the app gets nothing. */
  notice?: NoticeCode;
}

/** For a request whose login was not looked at. */
export const refusedWith = (notice: NoticeCode): Verdict => ({ outcome: 'guest', headers: [], notice });
