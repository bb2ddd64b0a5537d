// Where requests cannot be changed, rules sign them. A header that no standing rule can carry gets a rule
// for one load of one URL.
import { decodeText } from '../../../protocol/bytes.ts';
import { type Context, type Exchange, exchangeOf } from '../context.ts';
import type { Request } from '../http.ts';
import { type LiveLogin, liveLogins } from '../logins/login.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import { spaceKey } from '../space.ts';
import { sign } from './sign.ts';

const LIFETIME = 10_000;

/** Arranges that the next load of a document carries the login. The caller commits. */
export async function signNextLoad(
  context: Context,
  login: LiveLogin,
  exchange: Exchange,
  request: Request,
): Promise<void> {
  const { platform, loads } = context;
  const header = await sign(context, login, exchange, request);
  if (!header) return endTest(context, exchange);

  const { tabId, url } = request;
  exchange.answer = { url, by: login };
  // The new load continues this exchange, and the end of the old one must not.
  context.exchanges.delete(exchange.id);
  const load = { tabId, url, header: decodeText(header), login, exchange };
  loads.add(load);
  platform.setTimer(LIFETIME, () => {
    if (!loads.delete(load)) return;
    endTest(context, exchange);
    void context.commit();
  });
}

/** What a rule put on a request: the header of one load, that of a login with this key, or a placeholder. */
export type RuleHeader =
  { is: 'load'; header: string } | { is: 'login'; key: string } | { is: 'placeholder' };

export function onSentByRule(
  context: Context,
  { id, tabId, url }: Pick<Request, 'id' | 'tabId' | 'url'>,
  sent: RuleHeader,
): void {
  if (sent.is === 'placeholder') {
    exchangeOf(context, id).header = { is: 'withheld' };
  } else if (sent.is === 'login') {
    const login = liveLogins(context.state).find(({ space }) => spaceKey(space) === sent.key);
    if (login) exchangeOf(context, id).header = { is: 'login', login, by: 'vestibule' };
  } else {
    const load = [...context.loads].find(
      (each) => each.tabId === tabId && each.url === url && each.header === sent.header,
    );
    if (!load) return;
    context.loads.delete(load);
    context.exchanges.set(id, Object.assign(load.exchange, { id }));
    void context.commit();
  }
}
