// A response that accepts no login and has no challenge that Vestibule could answer.
import { isConnectionBased } from '../../../protocol/schemes/native.ts';
import type { World } from '../context.ts';
import { loginIn } from '../exchange/sent.ts';
import { PASS } from '../http.ts';
import { isLive } from '../logins/login.ts';
import { isAt } from '../space.ts';
import { type Decision, type RoundTrip, trace } from './decision.ts';

export function decideUnchallenged(
  { state, transport }: World,
  { request, response, sent }: RoundTrip,
): Decision {
  const login = loginIn(sent);
  // After a refusal with no challenge, the challenge that the login answered still stands.
  if (login && response.status === 401 && !isLive(state, login))
    return {
      effects: [trace('rejected'), { do: 'listOffers', offers: [{ ...login.offer, inForm: true }] }],
      next: PASS,
    };

  const isDocument = request.kind === 'document';
  const mayHideLogin =
    !login && isDocument && request.userinfo && response.status < 400 && !transport.signsEachRequest;
  const matters =
    request.tabId in state.tabs || request.userinfo || state.logins.some(({ space }) => isAt(space, request));
  return {
    effects: [
      mayHideLogin && { do: 'findAddressLogin' },
      !login && isDocument && !response.proxy && { do: 'checkDeparture' },
      trace(
        response.challenges.some(({ scheme }) => isConnectionBased(scheme)) ? 'leftToBrowser' : 'nothing',
      ),
      isDocument && matters && { do: 'notePage', page: {} },
    ],
    next: PASS,
  };
}
