import type { Context } from '../context.ts';
import type { Request } from '../http.ts';
import { endLogins } from '../logins/end.ts';
import { noteLeft } from '../logins/life.ts';
import { isAccepted, loginsIn } from '../logins/login.ts';
import { endTest } from '../logins/one-at-a-time.ts';
import { leavePrompts } from '../tabs/prompt.ts';
import { fail, findExchange } from './exchange.ts';
import { removeProofCheck } from './proofs.ts';
import { loginIn, type WireFacts } from './sent.ts';

/** A request ended with no response. `aborted`: the browser or the user stopped it. */
export function onFailure(
  context: Context,
  { id, origin }: Pick<Request, 'id' | 'origin'>,
  aborted: boolean,
  { sent, sentToProxy }: WireFacts,
): void {
  removeProofCheck(context, id);
  for (const proxy of [false, true]) {
    const exchange = findExchange(context, id, proxy);
    const stage = exchange?.stage;
    if (stage?.is === 'prompted' && stage.request.kind === 'document')
      leavePrompts(context, stage.request.tabId);
    if (exchange) fail(context, exchange);

    const login =
      loginIn(proxy ? sentToProxy : sent) ?? (stage && 'login' in stage ? stage.login : undefined);
    if (login && !isAccepted(login) && !aborted) void endLogins(context, [login], { notice: 'unreachable' });
    else if (exchange) endTest(context, exchange);
  }

  for (const login of aborted ? [] : loginsIn(context.state, 'ended'))
    if (login.space.origin === origin && login.life.left === 'withheld') noteLeft(login, 'stuck');
}
