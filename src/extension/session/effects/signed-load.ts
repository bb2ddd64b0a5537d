// Where requests cannot be changed, rules sign them. A header that no standing rule can carry gets a rule
// for one load of one URL.
import { decodeText } from '../../../protocol/bytes.ts';
import type { Context } from '../context.ts';
import { awaitReload, type Exchange, exchangesIn, fail, reloaded } from '../exchange/exchange.ts';
import type { SentLogin } from '../exchange/sent.ts';
import { sign } from '../exchange/sign.ts';
import type { Request } from '../http.ts';
import { isAccepted, isFixed, type LiveLogin } from '../logins/login.ts';
import { endTest, PAGE_LOAD } from '../logins/one-at-a-time.ts';
import { reloadAfter } from '../tabs/reload.ts';

/** Makes sure that the next load of a document carries the login. The caller commits. */
export async function signNextLoad(
  context: Context,
  login: LiveLogin,
  exchange: Exchange,
  request: Request,
): Promise<void> {
  const { platform, transport } = context;
  // By a listener, by a standing rule, or by the debugger.
  const isSignedAnyway =
    transport.signsEachRequest || (isFixed(context, login) ? isAccepted(login) : transport.checksResponses);
  const signed = isSignedAnyway ? undefined : await sign(context, login, exchange, request);
  if (!signed) return endTest(context, exchange);

  const { tabId, url } = request;
  awaitReload(context, exchange, { tabId, url, login, header: decodeText(signed.header), sent: signed.sent });
  const { stage } = exchange;
  platform.setTimer(PAGE_LOAD, () => {
    if (exchange.stage !== stage) return;
    fail(context, exchange);
    endTest(context, exchange);
    void context.commit();
  });
}

/** Loads a challenged document again. `wasWithheld`: it needs no header, only to be rid of the placeholder. */
export async function reloadWith(
  context: Context,
  login: LiveLogin,
  exchange: Exchange,
  request: Request,
  wasWithheld: boolean,
): Promise<void> {
  const prepare = wasWithheld ? undefined : () => signNextLoad(context, login, exchange, request);
  if (!(await reloadAfter(context, request, { prepare })) || !prepare) endTest(context, exchange);
}

/** A request has left with this header. If it is a planned load, it continues that load's exchange. */
export function claimLoad(
  context: Context,
  { id, tabId, url }: Pick<Request, 'id' | 'tabId' | 'url'>,
  header: string,
): SentLogin | undefined {
  const exchange = exchangesIn(context, 'reloading').find(
    ({ stage }) => stage.tabId === tabId && stage.url === url && stage.header === header,
  );
  if (!exchange) return undefined;
  const { sent } = exchange.stage;
  reloaded(context, exchange, id);
  void context.commit();
  return sent;
}
