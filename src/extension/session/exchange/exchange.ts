// The states of a request, and every transition between them. docs/architecture.md draws them.
import { randomHex } from '../../../protocol/bytes.ts';
import type { Request } from '../http.ts';
import type { LiveLogin } from '../logins/login.ts';
import type { SentLogin } from './sent.ts';

/** `url` is the one whose challenge is being answered. A redirect leaves that answer behind. */
type Stages =
  /** No challenge is being answered. */
  | { is: 'open' }
  /** It waits for the user in Vestibule's prompt. */
  | { is: 'prompted'; promptId: string; request: Request; resolve(submitted: boolean): void }
  /** The browser's dialog asks for its password. */
  | { is: 'inDialog'; url: string }
  /** It is to be sent again with this login. */
  | { is: 'retrying'; url: string; login: LiveLogin }
  /** The browser has been given this login's password, and has yet to send it. */
  | { is: 'handedOver'; url: string; login: LiveLogin }
  /** A rule will put this header on the tab's next load of the URL, which continues the exchange. */
  | { is: 'reloading'; url: string; login: LiveLogin; tabId: number; header: string; sent: SentLogin }
  /** It ended with no response. */
  | { is: 'failed' };

export type Stage<Name extends Stages['is'] = Stages['is']> = Readonly<Extract<Stages, { is: Name }>>;

/** One request with its retries, towards its site or towards its proxy. It lives in memory only. */
export interface Exchange<Name extends Stages['is'] = Stages['is']> {
  readonly id: string;
  readonly key: string;
  readonly stage: Stage<Name>;
  /** How often it has been sent again since the user last entered a login for it. */
  readonly retries: number;
  /** How often a password that had been accepted was tried again after a refusal. */
  readonly rechecks: number;
}

/** The exchanges under way, by key, the oldest first. */
export type Exchanges = { exchanges: Map<string, Exchange> };

/** Not every request's end is reported, so the oldest exchanges are dropped. */
const MAX_EXCHANGES = 2000;
const OPEN: Stage = { is: 'open' };

const keyOf = (id: string, proxy: boolean) => (proxy ? `proxy ${id}` : id);
const isWaiting = ({ stage }: Exchange) => stage.is === 'prompted' || stage.is === 'reloading';
const set = (exchange: Exchange, changes: Partial<Exchange>): void => void Object.assign(exchange, changes);

function move({ exchanges }: Exchanges, exchange: Exchange, stage: Stage): void {
  // A request that is no longer held must not be left waiting.
  if (exchange.stage.is === 'prompted') exchange.stage.resolve(false);
  set(exchange, { stage });
  if (stage.is === 'failed') exchanges.delete(exchange.key);
  else exchanges.set(exchange.key, exchange);
}

function moveUnlessFailed(table: Exchanges, exchange: Exchange, stage: Stage): void {
  if (exchange.stage.is !== 'failed') move(table, exchange, stage);
}

export const findExchange = ({ exchanges }: Exchanges, id: string, proxy = false): Exchange | undefined =>
  exchanges.get(keyOf(id, proxy));

export const exchangesIn = <Name extends Stages['is']>(
  { exchanges }: Exchanges,
  name: Name,
): Exchange<Name>[] =>
  [...exchanges.values()].filter((each): each is Exchange & Exchange<Name> => each.stage.is === name);

/** Who answers the challenge that an exchange got at this URL. */
export function answerAt(exchange: Exchange | undefined, url: string): LiveLogin | 'dialog' | undefined {
  const stage = exchange?.stage ?? OPEN;
  if (!('url' in stage) || stage.url !== url) return undefined;
  return stage.is === 'inDialog' ? 'dialog' : stage.login;
}

/** → open, unless the request has an exchange already. */
export function openExchange(table: Exchanges, id: string, proxy = false): Exchange {
  const { exchanges } = table;
  const exchange = findExchange(table, id, proxy) ?? {
    id,
    key: keyOf(id, proxy),
    stage: OPEN,
    retries: 0,
    rechecks: 0,
  };
  exchanges.delete(exchange.key);
  for (const old of exchanges.values()) {
    if (exchanges.size < MAX_EXCHANGES) break;
    if (!isWaiting(old)) exchanges.delete(old.key);
  }
  exchanges.set(exchange.key, exchange);
  return exchange;
}

/** → prompted. Resolves to whether the user entered a login. */
export const holdForPrompt = (
  table: Exchanges,
  exchange: Exchange,
  promptId: string,
  request: Request,
): Promise<boolean> =>
  new Promise((resolve) => move(table, exchange, { is: 'prompted', promptId, request, resolve }));

/** prompted → open */
export function releaseFromPrompt(
  table: Exchanges,
  exchange: Exchange<'prompted'>,
  submitted: boolean,
): void {
  exchange.stage.resolve(submitted);
  if (submitted) set(exchange, { retries: 0 });
  move(table, exchange, OPEN);
}

/** → in dialog */
export const leaveToDialog = (table: Exchanges, exchange: Exchange, url: string): void =>
  moveUnlessFailed(table, exchange, { is: 'inDialog', url });

/** → retrying */
export const retryWith = (table: Exchanges, exchange: Exchange, url: string, login: LiveLogin): void =>
  moveUnlessFailed(table, exchange, { is: 'retrying', url, login });

/** retrying → handed over */
export const handToBrowser = (table: Exchanges, exchange: Exchange, url: string, login: LiveLogin): void =>
  moveUnlessFailed(table, exchange, { is: 'handedOver', url, login });

/** handed over → retrying: the browser has sent the request again. */
export function resent(table: Exchanges, exchange: Exchange): void {
  const { stage } = exchange;
  if (stage.is === 'handedOver') retryWith(table, exchange, stage.url, stage.login);
}

/** retrying or failed → reloading. It gets a new key, so that the end of the old request does not end it. */
export function awaitReload(
  table: Exchanges,
  exchange: Exchange,
  load: Omit<Stage<'reloading'>, 'is'>,
): void {
  table.exchanges.delete(exchange.key);
  set(exchange, { key: `load ${randomHex(8)}` });
  move(table, exchange, { is: 'reloading', ...load });
}

/** reloading → retrying: the load has left, as the request with this id. */
export function reloaded(table: Exchanges, exchange: Exchange<'reloading'>, id: string): void {
  table.exchanges.delete(exchange.key);
  set(exchange, { id, key: keyOf(id, false) });
  retryWith(table, exchange, exchange.stage.url, exchange.stage.login);
}

/** → failed */
export const fail = (table: Exchanges, exchange: Exchange): void => move(table, exchange, { is: 'failed' });

/** → nothing: the request has its last response. */
export function closeExchange({ exchanges }: Exchanges, exchange: Exchange): void {
  if (!isWaiting(exchange) && exchanges.get(exchange.key) === exchange) exchanges.delete(exchange.key);
}

export const countRetry = (exchange: Exchange): void => set(exchange, { retries: exchange.retries + 1 });
export const countRecheck = (exchange: Exchange): void => set(exchange, { rechecks: exchange.rechecks + 1 });

/** The exchange of a request from the background that tries a login in place of a page's request. */
export const standIn = (exchange: Exchange, url: string, login: LiveLogin): Exchange => ({
  ...exchange,
  stage: { is: 'retrying', url, login },
});
