import { endLogins } from './logout.ts';
import type { Session } from './session.ts';
import type { Login } from './state.ts';

export const isOverdue = ({ host }: Session, { deadline }: Login): boolean =>
  deadline !== undefined && deadline <= host.now();

/** Ends the logins whose time is up (RFC 8053 §4.6). */
export async function expire(session: Session): Promise<void> {
  const overdue = session.state.logins.filter((login) => isOverdue(session, login));
  if (overdue.length > 0) await endLogins(session, overdue, 'timedOut');
}

export function nextDeadline({ state }: Session): number | undefined {
  const deadlines = state.logins.flatMap(({ deadline }) => deadline ?? []);
  return deadlines.length > 0 ? Math.min(...deadlines) : undefined;
}

/** Starts the user's idle time afresh, unless the site has set a timeout. */
export function restartIdleTime({ host }: Session, login: Login): void {
  if (login.siteTimeout) return;
  const { idleMinutes } = host.settings(login.space.origin);
  login.deadline = idleMinutes > 0 ? host.now() + idleMinutes * 60_000 : undefined;
}

/** A browser signs for its proxy unseen, so any response in the store counts as use of a proxy's login. */
export function noteProxyUse(session: Session, store: string): void {
  for (const login of session.state.logins) {
    const { space, accepted, deadline } = login;
    if (!space.proxy || space.store !== store || !accepted || deadline === undefined) continue;
    restartIdleTime(session, login);
    session.touch();
  }
}
