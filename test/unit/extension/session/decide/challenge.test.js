// The decision on a challenge, as a table: facts in, a verdict and its effects out.
import { expect, test } from 'vitest';
import { decideChallenge } from '../../../../../src/extension/session/decide/challenge.ts';
import { openExchange } from '../../../../../src/extension/session/exchange/exchange.ts';
import { readOffers } from '../../../../../src/extension/session/offers.ts';
import { defaultSettings } from '../../../../../src/extension/session/settings.ts';
import { emptyState } from '../../../../../src/extension/session/state.ts';
import { TRAITS as CHROME } from '../../../../../src/extension/transport/rules/behaviour.ts';
import { TRAITS as FIREFOX } from '../../../../../src/extension/transport/web-request/behaviour.ts';
import { parseResponse } from '../../../../../src/protocol/response.ts';
import { findScheme } from '../../../../../src/protocol/schemes/registry.ts';

const origin = 'https://site.test';
const BASIC = 'Basic realm="R"';
const SAVED = { ids: ['a'] };
const AUTOMATIC = { ...SAVED, automatic: { id: 'a', username: 'alice', password: 'wonder' } };
const LOGOUT = {
  cause: 'logout',
  space: { store: 'default', origin, proxy: false, scheme: 'basic', realm: 'R' },
};

/** What comes next, and the effects that matter to the user. */
async function decide(
  transport,
  { challenge = BASIC, control, optional, mode = 'auto', pauses = [], request: more, ...saved },
) {
  const state = { ...emptyState(), pauses };
  const before = structuredClone(state);
  const settings = () => ({ ...defaultSettings().defaults, mode });
  const world = { state, transport, platform: { schemes: findScheme, settings }, contested: new Map() };
  const request = {
    id: '1',
    tabId: 1,
    store: 'default',
    origin,
    url: `${origin}/`,
    method: 'GET',
    kind: 'document',
    from: 'origin',
    ...more,
  };
  const fields = { [optional ? 'optional-www-authenticate' : 'www-authenticate']: [challenge] };
  if (control) fields['authentication-control'] = [`${challenge}, ${control}`];
  const response = parseResponse({ status: optional ? 200 : 401, fields });
  const offers = await readOffers(world, request, response);
  const exchange = openExchange({ exchanges: new Map() }, request.id);
  const trip = { request, response, exchange, offers, kind: 'initializing', sent: { is: 'nothing' } };
  const { next, effects } = decideChallenge(world, trip, offers[0], saved);
  expect(state).toEqual(before);
  const told = effects.filter((each) => /^(trace|startSaved)$/.test(each?.do));
  return [next.do, ...told.map((each) => each.action ?? each.do)].join(' ');
}

test.each([
  ['a plain site', {}, 'pass leftToBrowser'],
  ["a plain site, with Vestibule's prompt chosen", { mode: 'vestibule' }, 'prompt prompted'],
  ['a saved login', { match: SAVED }, 'prompt prompted'],
  ["a sibling's saved login", { match: { ids: [], hasSibling: true } }, 'prompt prompted'],
  ['locked logins', { match: { ids: [], locked: true, needsPassphrase: true } }, 'prompt prompted'],
  ['an automatic login', { match: AUTOMATIC }, 'again startSaved'],
  [
    'an automatic login after a logout',
    { match: AUTOMATIC, isPaused: true, pauses: [LOGOUT] },
    'prompt prompted',
  ],
  [
    'an automatic login that has used a stronger scheme',
    { match: { ...AUTOMATIC, stronger: true } },
    'prompt prompted',
  ],
  [
    "an automatic login, for a stranger's image",
    { match: AUTOMATIC, request: { from: 'elsewhere', kind: 'resource' } },
    'pass leftToBrowser',
  ],
  [
    "a saved login, with the browser's dialog insisted on",
    { match: SAVED, mode: 'browser' },
    'pass leftToBrowser',
  ],
  ['a plain site after a logout', { pauses: [LOGOUT] }, 'prompt prompted'],
  ['auth-style=non-modal', { control: 'auth-style=non-modal' }, 'show offered'],
  ['no-auth', { control: 'no-auth=true' }, 'show suppressed'],
  ['location-when-unauthenticated', { control: 'location-when-unauthenticated="/in"' }, 'show redirected'],
  ['an optional challenge', { optional: true }, 'pass offered'],
  ['an optional challenge and an automatic login', { optional: true, match: AUTOMATIC }, 'again startSaved'],
  ['a scheme that the browser lacks', { challenge: 'Bearer realm="R"' }, 'show offered'],
])('%s', async (_, facts, expected) => {
  expect([await decide(CHROME, facts), await decide(FIREFOX, facts)]).toEqual([expected, expected]);
});
