// Gets one URL's response, logging in as its server asks.

import { parseResponse, type Realm } from '../protocol/response.ts';
import { replyTo } from '../protocol/schemes/reply.ts';
import type { Identity, Outcome, Scheme } from '../protocol/schemes/scheme.ts';
import { isRefusal, mayBeNewNonce, provesNothing } from '../protocol/verdicts.ts';
import { type Choice, rankChallenges } from './choose.ts';
import { createLogins, type Login } from './logins.ts';
import { type Outgoing, type Received, type Send, seesCertificates } from './send.ts';

export interface Answer extends Received {
  /** The space of the login that the request carried, and what the response means for it. */
  sent?: Realm;
  outcome?: Outcome;
}

const MAX_ROUNDS = 8;
const MAX_CHALLENGES = 3;

export const discard = (answer: Received | undefined): void =>
  void answer?.response.body?.cancel().catch(() => {});

export function createAuthenticator(identity: Identity, accepts: (scheme: Scheme) => boolean) {
  const logins = createLogins(identity);
  const needsCertificate = ({ signing }: Scheme, url: string) =>
    signing === 'proven' && url.startsWith('https:');

  async function sendWith(
    login: Login,
    request: Outgoing,
    send: Send,
  ): Promise<Answer & { outcome: Outcome }> {
    const { implementation: scheme, state } = login;
    const { header, memo } = await scheme.sign(state, login.identity, request, Date.now());
    const headers = new Headers(request.headers);
    headers.set('authorization', header);
    const received = await send({ ...request, headers }, needsCertificate(scheme, request.url));
    const head = { status: received.response.status, fields: received.fields };
    const reply = replyTo(login, request.url, head, async () => received.certificate);
    return {
      ...received,
      sent: { scheme: login.scheme, realm: login.realm },
      outcome: await scheme.judge(state, memo, reply, Date.now()),
    };
  }

  /** Sends a request with a login until the scheme has no further step. Undefined when the login has ended. */
  async function sendUntilJudged(
    login: Login,
    request: Outgoing,
    send: Send,
    challenged: boolean,
  ): Promise<Answer | undefined> {
    let rechecked = false;
    for (let round = 1; logins.isLive(login); round++) {
      const answer = await sendWith(login, request, send);
      const { outcome, response } = answer;
      const head = parseResponse({ status: response.status, fields: answer.fields });
      const renewal: Choice | false | undefined =
        outcome.is === 'rejected' &&
        login.accepted &&
        !rechecked &&
        mayBeNewNonce(login.implementation, login, head) &&
        (await choose(answer, request.url));
      if (renewal) rechecked = logins.answering(renewal, request.url) === login;
      if (outcome.is === 'continued') logins.extend(login, outcome.paths ?? []);
      if ((outcome.is === 'continued' || (renewal && rechecked)) && round < MAX_ROUNDS) {
        discard(answer);
        continue;
      }
      const refused = isRefusal(outcome, login, head, challenged);
      if (outcome.is === 'accepted') login.accepted ||= !provesNothing(outcome, response.status);
      else if (outcome.is === 'rejected' && outcome.stale) logins.drop(login);
      else if (refused || outcome.is === 'forged') logins.refuse(login);
      return refused && outcome.is !== 'rejected' ? { ...answer, outcome: { is: 'rejected' } } : answer;
    }
    return undefined;
  }

  const choose = async ({ response, fields }: Received, url: string) =>
    (await rankChallenges({ status: response.status, fields }, url)).find(
      ({ scheme, problem }) => !problem && accepts(scheme),
    );

  return async function authenticate(request: Outgoing, send: Send): Promise<Answer> {
    const { url, method } = request;
    const attempt = (login: Login, challenged: boolean) =>
      logins.oneAtATime(login, () => sendUntilJudged(login, request, send, challenged));
    const covering = logins.covering(url);
    let answer: Answer = (covering && (await attempt(covering, false))) ?? (await send(request, false));

    for (
      let count = 0;
      count < MAX_CHALLENGES && (answer.outcome?.is ?? 'elsewhere') === 'elsewhere';
      count++
    ) {
      const { status } = answer.response;
      const choice = status === 407 ? undefined : await choose(answer, url);
      if (choice && needsCertificate(choice.scheme, url) && !seesCertificates)
        throw new TypeError('Mutual over https needs Node.js');
      const login = choice && logins.answering(choice, url);
      // With an optional challenge the server has already acted on the request.
      const next =
        login && (status === 401 || method === 'GET' || method === 'HEAD') && (await attempt(login, true));
      if (!next) break;
      discard(answer);
      answer = next;
    }
    return answer;
  };
}
