// Pages and users have ways of their own to make a browser forget a login. Vestibule must not undo them.
import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { isAt, type Place, reach } from '../space.ts';
import { type Ending, endLogins } from './end.ts';
import { leaveToBrowser } from './life.ts';
import { isAccepted, type LiveLogin, liveLogins } from './login.ts';

/** Forgets the passwords. A login of which the browser has a copy lasts as long as the browser keeps that. */
export async function forgetPasswords(context: Context, logins: LiveLogin[], ending: Ending): Promise<void> {
  const known = logins.filter((login) => login.life.signer.identity);
  if (known.length === 0) return;
  const copyless = known.filter((login) => !leaveToBrowser(context, login));
  await endLogins(context, copyless, ending);
}

const loginsAt = ({ state }: Context, place: Place) =>
  liveLogins(state).filter(({ space }) => isAt(space, place));

export const siteDataCleared = (context: Context, place: Place): Promise<void> =>
  forgetPasswords(context, loginsAt(context, place).filter(isAccepted), {
    notice: 'cleared',
    pause: 'forgotten',
  });

/** A browser may not say when data is cleared, so this looks before a password is used again. */
export async function checkCleared(context: Context, login: LiveLogin): Promise<void> {
  if (!login.space.proxy && isAccepted(login) && (await context.platform.wasCleared(login.space)))
    await siteDataCleared(context, login.space);
}

/** Whether a page names another account than the login's in a request's URL, as logout buttons do. */
export function replacesLogin(context: Context, request: Request): boolean {
  const { userinfo, kind, url } = request;
  if (!userinfo || kind === 'document') return false;
  const replaced = loginsAt(context, request).filter(
    ({ username, life: { signer } }) =>
      (username ?? userinfo.username) !== userinfo.username ||
      (signer.identity?.password ?? userinfo.password) !== userinfo.password,
  );
  // Another site's page cannot end a login that the browser knows nothing of.
  const reached = (login: LiveLogin) => request.from === 'origin' && reach(login, url) > 0;
  void forgetPasswords(
    context,
    replaced.filter((login) => isAccepted(login) && (login.life.signer.by !== 'vestibule' || reached(login))),
    { pause: 'forgotten' },
  );
  return replaced.length > 0;
}
