import { type Context, exchangeKey, sentIn } from '../context.ts';
import type { Request } from '../http.ts';
import { endLogins } from '../logins/end.ts';
import { noteLeft } from '../logins/life.ts';
import { isAccepted, loginsIn } from '../logins/login.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import { leavePrompts } from '../tabs/prompt.ts';
import { takeCheck } from './proofs.ts';

/** A request ended with no response. `aborted`: the browser or the user stopped it. */
export function onFailure(
  context: Context,
  { id, origin }: Pick<Request, 'id' | 'origin'>,
  aborted: boolean,
): void {
  takeCheck(context, id);
  const held = [...context.held].find(({ request }) => request.id === id && request.kind === 'document');
  if (held) leavePrompts(context, held.request.tabId);

  for (const key of [exchangeKey(id), exchangeKey(id, true)]) {
    const exchange = context.exchanges.get(key);
    const login = sentIn(exchange)?.login ?? exchange?.answer?.by;
    context.exchanges.delete(key);
    if (typeof login === 'object' && !isAccepted(login) && !aborted)
      void endLogins(context, [login], { notice: 'unreachable' });
    else if (exchange) endTest(context, exchange);
  }

  for (const login of aborted ? [] : loginsIn(context.state, 'ended')) {
    if (login.space.origin !== origin || login.life.left !== 'withheld') continue;
    noteLeft(login, 'stuck');
  }
}
