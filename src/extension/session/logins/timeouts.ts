import type { Context } from '../context.ts';
import { endLogins, withSameSavedLogin } from './end.ts';
import { limitTime } from './life.ts';
import { expireLoans } from './loans.ts';
import { isAccepted, isOverdue, type LiveLogin, liveLogins, loginsIn } from './login.ts';

/** Ends the logins whose time is up (RFC 8053 §4.6). */
export async function expire(context: Context): Promise<void> {
  expireLoans(context);
  const overdue = liveLogins(context.state).filter((login) => isOverdue(login, context.platform.now()));
  // A password that the server never judged was no login, so its end is no logout.
  const untried = overdue.filter((login) => !isAccepted(login));
  const timedOut = withSameSavedLogin(context, overdue.filter(isAccepted));
  await Promise.all([
    timedOut.length > 0 && endLogins(context, timedOut, { notice: 'timedOut', pause: 'timeout' }),
    untried.length > 0 && endLogins(context, untried, { notice: 'timedOut' }),
  ]);
}

/** Starts the user's idle time afresh, unless the site has set a timeout. */
export function restartIdleTime({ platform }: Context, login: LiveLogin): void {
  const { life, space } = login;
  if (life.is === 'onTrial' || life.timeout?.setBy === 'site') return;
  const { idleMinutes } = platform.settings(space.origin);
  if (idleMinutes > 0) limitTime(login, { at: platform.now() + idleMinutes * 60_000, setBy: 'user' });
  else if (life.timeout) limitTime(login, undefined);
}

/** A browser signs for its proxy unseen, so any response in the store counts as use of a proxy's login. */
export function noteProxyUse(context: Context, store: string): void {
  for (const login of loginsIn(context.state, 'active', 'rechecking'))
    if (login.space.proxy && login.space.store === store && login.life.timeout)
      restartIdleTime(context, login);
}
