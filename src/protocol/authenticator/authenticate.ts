// Gets one URL's response, logging in as its server asks.

import { parseResponse, type Realm } from '../response.ts';
import type { FindScheme } from '../schemes/registry.ts';
import { replyTo } from '../schemes/reply.ts';
import type { Identity, Outcome, Scheme } from '../schemes/scheme.ts';
import { isBusy, isRefusal, mayBeNewNonce, provesNothing } from '../verdicts.ts';
import { type Choice, chooseChallenge } from './choose.ts';
import { createLogins, type Login } from './logins.ts';
import type { Body, Outgoing, Received, Send } from './messages.ts';

export interface Answer extends Received {
  /** The space of the login that the request carried, and what the response means for it. */
  sent?: Realm;
  outcome?: Outcome;
}

export interface Abilities {
  schemes: FindScheme;
  /** Whether a response can come with the server's certificate, which Mutual over https needs. */
  seesCertificates: boolean;
}

const MAX_ROUNDS = 8;
const MAX_CHALLENGES = 3;

export const discard = (answer: Received | undefined): void =>
  void answer?.response.body?.cancel().catch(() => {});

/** A smaller body is on its way before the server can refuse it. */
const LARGE_BODY = 64 * 1024;
const CUT_OFF = ['ECONNRESET', 'EPIPE', 'UND_ERR_SOCKET'];

const wasCutOff = ({ body }: Outgoing, error: unknown) =>
  body !== undefined &&
  (body.length ?? Infinity) >= LARGE_BODY &&
  CUT_OFF.includes((error as { cause?: { code?: string } })?.cause?.code ?? '');

async function withLength(body?: Body): Promise<Body | undefined> {
  const bytes = await body?.whole();
  return body && bytes && { ...body, asGiven: () => bytes };
}

export function createAuthenticator(
  { schemes, seesCertificates }: Abilities,
  identity: Identity,
  accepts: (choice: Choice) => boolean,
) {
  const logins = createLogins(identity);
  const needsCertificate = ({ signing }: Scheme, url: string) =>
    signing === 'proven' && url.startsWith('https:');

  async function sendWith(
    login: Login,
    request: Outgoing,
    send: Send,
  ): Promise<Answer & { outcome: Outcome }> {
    const { implementation: scheme, state } = login;
    // Digest signs the body too, where the server offers that.
    const target = { ...request, body: await request.body?.whole() };
    const { header, memo } = await scheme.sign(state, login.identity, target, Date.now());
    const headers = new Headers(request.headers);
    headers.set('authorization', header);
    const cookies = login.cookies.addTo(headers, request.url);
    const received = await send({ ...request, headers }, needsCertificate(scheme, request.url));
    login.cookies.takeFrom(received, cookies);
    const head = { status: received.response.status, fields: received.fields };
    const reply = replyTo(login, request.url, head, async () => received.certificate);
    const sent = { scheme: login.scheme, realm: login.realm };
    // With no proof at all, such an answer shows nothing of who sent it. The login goes on.
    if (scheme.signing === 'proven' && isBusy(head.status) && reply.info.size === 0)
      return { ...received, sent, outcome: { is: 'unproven' } };
    return { ...received, sent, outcome: await scheme.judge(state, memo, reply, Date.now()) };
  }

  /** Sends a request with a login until the scheme has no further step. Undefined when the login has ended. */
  async function sendUntilJudged(
    login: Login,
    request: Outgoing,
    send: Send,
    challenged: boolean,
    inTurn: () => Promise<unknown>,
  ): Promise<Answer | undefined> {
    let rechecked = false;
    for (let round = 1; ; round++) {
      // In any round the server may turn out to have lost the session, and then one request renews it for all.
      await inTurn();
      if (!logins.isLive(login)) return undefined;
      const answer = await sendWith(login, request, send);
      const { outcome, response } = answer;
      const head = parseResponse({ status: response.status, fields: answer.fields });
      const renewal: Choice | false | undefined =
        outcome.is === 'rejected' &&
        login.accepted &&
        !rechecked &&
        mayBeNewNonce(login.implementation, login, head) &&
        (await chooseChallenge(schemes, answer, request.url, accepts));
      if (renewal) rechecked = logins.answering(renewal, request.url) === login;
      if (outcome.is === 'continued') logins.extend(login, outcome.paths ?? []);
      if ((outcome.is === 'continued' || (renewal && rechecked)) && round < MAX_ROUNDS) {
        discard(answer);
        continue;
      }
      const refused = isRefusal(outcome, login, head, challenged);
      if (outcome.is === 'accepted' && !provesNothing(outcome, response.status)) logins.accept(login);
      else if (outcome.is === 'rejected' && outcome.stale) logins.drop(login);
      else if (refused || outcome.is === 'forged') logins.refuse(login);
      return refused && outcome.is !== 'rejected' ? { ...answer, outcome: { is: 'rejected' } } : answer;
    }
  }

  async function authenticate(request: Outgoing, send: Send): Promise<Answer> {
    const { url, method, signal } = request;
    async function attempt(login: Login, challenged: boolean) {
      const signed = { ...request, body: await withLength(request.body) };
      let endTurn: (() => void) | undefined;
      return sendUntilJudged(login, signed, send, challenged, async () => {
        endTurn ??= await logins.takeTurn(login, signal);
      }).finally(() => endTurn?.());
    }
    const covering = logins.covering(url);
    let answer: Answer = (covering && (await attempt(covering, false))) ?? (await send(request, false));

    for (
      let count = 0;
      count < MAX_CHALLENGES && (answer.outcome?.is ?? 'elsewhere') === 'elsewhere';
      count++
    ) {
      const { status } = answer.response;
      const choice = status === 407 ? undefined : await chooseChallenge(schemes, answer, url, accepts);
      if (choice && needsCertificate(choice.scheme, url) && !seesCertificates)
        throw new TypeError('Mutual over https needs Node.js');
      const login = choice && logins.answering(choice, url);
      login?.cookies.takeFrom(answer);
      // With an optional challenge the server has already acted on the request.
      const next =
        login && (status === 401 || method === 'GET' || method === 'HEAD') && (await attempt(login, true));
      if (!next) break;
      discard(answer);
      answer = next;
    }
    return answer;
  }

  /**
   * A server may refuse an upload and hang up without reading it, and its 401 is then often lost. A HEAD request
   * finds out. Only if that is challenged was the upload refused too, so that it can be sent again.
   */
  async function afterCutOff(request: Outgoing, send: Send, error: unknown): Promise<Answer> {
    const headers = new Headers(request.headers);
    headers.delete('content-length');
    let wasChallenged: boolean | undefined;
    const noting: Send = async (...args) => {
      const received = await send(...args);
      wasChallenged ??= received.response.status === 401;
      return received;
    };
    const probe = await authenticate({ ...request, method: 'HEAD', headers, body: undefined }, noting).catch(
      () => {
        throw request.signal?.aborted ? request.signal.reason : error;
      },
    );
    if (!wasChallenged) throw error;
    const failed = probe.response.status === 401 || ['forged', 'unproven'].includes(probe.outcome?.is ?? '');
    return failed ? probe : authenticate(request, send);
  }

  return (request: Outgoing, send: Send): Promise<Answer> =>
    authenticate(request, send).catch((error) =>
      wasCutOff(request, error) ? afterCutOff(request, send, error) : Promise.reject(error),
    );
}
