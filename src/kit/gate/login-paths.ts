// The two paths that the gate answers itself, so that a browser with no extension can log in and out. Nothing that
// is sent to them reaches the app.
import { isLedFromElsewhere } from '../server/cross-origin.ts';
import type { Route } from '../server/decide.ts';
import type { Control } from '../server/index.ts';
import { type Asked, pathOf, queryOf } from './asked.ts';
import type { Member } from './members.ts';
import { methodsOf } from './methods.ts';
import type { GateSettings } from './settings/schema.ts';
import { refusedWith, type Verdict } from './verdict.ts';

/** The query by which the logout page's script asks for the 401 that makes a browser forget its login. */
export const FORGET = 'forget';
const METHODS = ['GET', 'HEAD', 'POST'];

const escaped = (path: string) => new URL(path, 'http://gate').pathname.replace(/(?<=.)\/$/, '');

/** As they stand in a request. A browser sends its login below the folder where it was asked, so both are at the top. */
export const loginPathsOf = ({ loginPath = '/.login', logoutPath = '/.logout' }: GateSettings) => ({
  login: escaped(loginPath),
  logout: escaped(logoutPath),
});

/** Returns a function that gives the verdict on a request for one of the two, and undefined for any other. */
export function createLoginPaths(
  config: GateSettings,
  routeWith: (required: boolean, control?: Control) => Route<Member>,
  verdictBy: (route: Route<Member>, asked: Asked) => Promise<Verdict>,
): (asked: Asked) => Promise<Verdict> | undefined {
  const { login, logout } = loginPathsOf(config);
  const { username, logoutTimeout, locationWhenLogout } = config.control ?? {};
  const routes = {
    login: routeWith(true, { authStyle: 'modal', username, logoutTimeout, locationWhenLogout }),
    confirm: routeWith(false, config.control),
    logout: routeWith(false, { username, locationWhenLogout, logoutTimeout: 0 }),
    forget: routeWith(true, { noAuth: true }),
  };

  const logIn = async (asked: Asked): Promise<Verdict> => ({
    notice: 'logged_in',
    ...(await verdictBy(routes.login, asked)),
  });

  async function logOut(asked: Asked): Promise<Verdict> {
    // Neither another site's link nor a browser that loads ahead is the member's wish.
    const isMeant = !isLedFromElsewhere(asked) && !asked.headers['sec-purpose'];
    // The script's made-up password is not looked at, so it counts as no failure.
    if (isMeant && queryOf(asked.target).has(FORGET))
      return verdictBy(routes.forget, { ...asked, authorization: undefined });
    const verdict = await verdictBy(isMeant ? routes.logout : routes.confirm, asked);
    // A challenge for a password that is no longer right would open the browser's dialog.
    if (verdict.outcome === 'refused') return refusedWith(isMeant ? 'logout' : 'confirm_logout');
    if (verdict.notice === 'unauthorized') return verdict;
    // A member who is barred, or whose login cannot be checked, can still log out. A guest has nothing to confirm.
    return { ...verdict, notice: isMeant || verdict.outcome === 'guest' ? 'logout' : 'confirm_logout' };
  }

  const handlers = new Map([
    [login, logIn],
    [`${login}/`, logIn],
    [logout, logOut],
    [`${logout}/`, logOut],
  ]);
  return (asked) => {
    const handle = handlers.get(pathOf(asked.target));
    if (!handle) return undefined;
    return methodsOf(asked).every((method) => METHODS.includes(method))
      ? handle(asked)
      : Promise.resolve(refusedWith('bad_method'));
  };
}
