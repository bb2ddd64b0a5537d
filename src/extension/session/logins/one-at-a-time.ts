// While a password is unproven, one request at a time carries it. So a wrong password costs one attempt,
// and parallel requests share one key exchange.
import type { Context } from '../context.ts';
import type { Exchange } from '../exchange/exchange.ts';
import type { Request } from '../http.ts';
import { isAccepted, isAutomatic, isLive, type LiveLogin } from './login.ts';

/** The request that finds out whether a password holds, while the others wait. */
export interface Test {
  exchange: Exchange;
  waiting: number;
  over: Promise<void>;
  end(): void;
  cancelTimer(): void;
}

/** How long the others wait for an answer. It may never come: the request may be a long poll. */
export const ANSWER_WAIT = 2000;
/** A page is no long poll, and some servers take seconds to refuse a password. */
export const PAGE_LOAD = 10_000;
/** How many unanswered requests another one waits for. */
const MAX_UNANSWERED = 3;

/** A saved password is one password, under however many realms a server asks for it. */
const keyOf = (login: LiveLogin): LiveLogin | string =>
  isAutomatic(login) ? `${login.space.store} ${login.space.origin} ${login.source.savedId}` : login;

export const testOf = ({ tests }: Context, login: LiveLogin): Test | undefined => tests.get(keyOf(login));

/** Lets the waiting requests go on, if `exchange` is the one that they wait for or none is named. */
export function endTest({ tests }: Context, which: LiveLogin | Exchange): void {
  for (const [key, test] of tests) {
    if ('space' in which ? key !== keyOf(which) && key !== which : test.exchange !== which) continue;
    tests.delete(key);
    test.cancelTimer();
    test.end();
  }
}

export function isUnproven({ platform }: Context, { life, space }: LiveLogin): boolean {
  if (life.is !== 'active') return true;
  const { state } = life.signer;
  return state !== undefined && (platform.schemes(space.scheme).isOpening?.(state, platform.now()) ?? false);
}

function startTest(context: Context, login: LiveLogin, exchange: Exchange, { kind }: Request): void {
  let end = () => {};
  const over = new Promise<void>((resolve) => {
    end = resolve;
  });
  const test = testOf(context, login) ?? { exchange, waiting: 0, over, end, cancelTimer() {} };
  context.tests.set(keyOf(login), test);
  test.cancelTimer();
  test.cancelTimer = context.platform.setTimer(kind === 'document' ? PAGE_LOAD : ANSWER_WAIT, () =>
    endTest(context, exchange),
  );
}

/** Waits until the request may carry the login. False when it has to go without. */
export async function waitToSend(
  context: Context,
  login: LiveLogin,
  exchange: Exchange,
  request: Request,
): Promise<boolean> {
  const { state, platform } = context;
  const giveUpAt = platform.now() + MAX_UNANSWERED * ANSWER_WAIT;
  while (isLive(state, login) && isUnproven(context, login)) {
    const test = testOf(context, login);
    if (!test || test.exchange === exchange) {
      startTest(context, login, exchange, request);
      break;
    }
    // Waiting would be a deadlock. Only a password that has worked before may go out of order.
    if (request.holdsUp?.has(test.exchange.id)) return isAccepted(login);
    if (platform.now() >= giveUpAt) break;
    test.waiting++;
    await test.over;
  }
  return isLive(state, login);
}
