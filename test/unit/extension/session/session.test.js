// Random orders of visits, logins, logouts, clock ticks and restarts, against a model that is simple
// enough to be read as the specification.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { defaultSettings, spaceKey } from '../../../../src/extension/session/index.ts';
import { parseResponse } from '../../../../src/protocol/response.ts';
import { idle, modelBrowser } from '../../../support/model-browser.js';

const SPACES = [
  ['default', 'https://a.test', 'one'],
  ['default', 'https://a.test', 'two'],
  ['default', 'https://a.test:444', 'one'],
  ['private', 'https://a.test', 'one'],
].map(([store, origin, realm], index) => ({
  store,
  origin,
  realm,
  scheme: 'basic',
  proxy: false,
  tabId: index,
  optional: index % 2 === 0,
}));

function createWorld(platform) {
  async function serve({ tabId, timeout, delay = 0, pauses, outcome }, header) {
    const { realm, optional } = SPACES[tabId];
    const password = header && atob(header.slice(6)).slice(2);
    const right = password === world.password({ tabId });
    if (header) world.wire.push({ tabId, password, right });
    for (let i = 0; i < delay; i++) await idle();
    await pauses.pop()?.();
    outcome.served = right;
    const status = right || (optional && !header) ? 200 : 401;
    const fields = {
      'authentication-control': [
        `Basic realm=${realm}, auth-style=non-modal${timeout === undefined ? '' : `, logout-timeout=${timeout}`}`,
      ],
    };
    if (!right)
      fields[status === 200 ? 'optional-www-authenticate' : 'www-authenticate'] = [`Basic realm=${realm}`];
    return { status, fields };
  }

  // The steps make their own requests, so the session's reloads do nothing.
  const world = modelBrowser('firefox', serve, {
    navigate: async () => {},
    reload: async () => {},
    ...platform,
  });
  Object.assign(world, { stored: '{"logins":[]}', wire: [], versions: SPACES.map(() => 0) });
  world.password = ({ tabId }) => `secret-${tabId}-${world.versions[tabId]}`;

  /** One request with its retries. `pause` runs while the first answer is on its way. Gives who was served. */
  world.visit = async (space, kind, { pause, ...more } = {}) => {
    const outcome = {};
    await world.request(space, `/${space.realm}/${kind}`, kind, { ...more, pauses: [pause], outcome });
    return outcome.served;
  };
  world.logOut = (space) => world.session.logOut(spaceKey(space));
  return world;
}

const space = fc.constantFrom(...SPACES);
const delays = fc.array(fc.nat(3), { minLength: 1, maxLength: 5 });
const action = fc.oneof(
  { weight: 3, arbitrary: fc.record({ is: fc.constant('login'), space, right: fc.boolean(), delays }) },
  {
    weight: 3,
    arbitrary: fc.record({
      is: fc.constant('fetch'),
      space,
      timeout: fc.constantFrom(undefined, undefined, 0, 3, 3600),
    }),
  },
  fc.record({ is: fc.constantFrom('logout', 'logoutInFlight', 'changePassword', 'visit'), space }),
  fc.record({ is: fc.constant('tick'), seconds: fc.constantFrom(1, 2, 3, 3599) }),
  fc.record({ is: fc.constant('restart') }),
);

// In a loop of this size, Vitest's `expect` would take a quarter of the time.
async function run(actions) {
  const world = createWorld();
  await world.restart();
  /** By tab: the accepted password and its deadline. */
  const model = new Map();

  for (const { is, space, right, delays, timeout, seconds } of actions) {
    const id = space?.tabId;
    const known = model.get(id);
    const works = known !== undefined && known.password === world.password(space);
    world.wire = [];

    if (is === 'login') {
      await world.logOut(space);
      await world.visit(space, 'document');
      const password = right ? world.password(space) : `secret-${id}-wrong`;
      assert.equal(await world.session.logIn(id, spaceKey(space), { username: 'u', password }), undefined);
      assert.notEqual(world.session.view(id, space.store, `${space.origin}/`).status, 'loggedIn');
      const served = await Promise.all(
        delays.map((delay, index) => world.visit(space, index ? 'resource' : 'document', { delay })),
      );
      assert.deepEqual(
        served,
        delays.map(() => right),
      );
      if (right) model.set(id, { password, deadline: Infinity });
      else {
        model.delete(id);
        assert.equal(world.wire.length, 1);
      }
    } else if (is === 'fetch' || is === 'visit') {
      assert.equal(await world.visit(space, is === 'visit' ? 'document' : 'resource', { timeout }), works);
      assert.equal(world.wire.length, known ? 1 : 0);
      if (!works) model.delete(id);
      else if (timeout !== undefined) known.deadline = world.now + timeout * 1000;
    } else if (is === 'logout' || is === 'logoutInFlight') {
      await (is === 'logout'
        ? world.logOut(space)
        : world.visit(space, 'resource', { timeout: 3600, pause: () => world.logOut(space) }));
      model.delete(id);
    } else if (is === 'changePassword') world.versions[id]++;
    else if (is === 'tick') world.now += seconds * 1000;
    else await world.restart();
    await idle();

    // The clock may have run on with nothing to notice it yet, so only the others are compared.
    const overdue = [...model].filter(([, { deadline }]) => deadline <= world.now).map(([tabId]) => tabId);
    for (const tabId of overdue) model.delete(tabId);
    const live = JSON.parse(world.stored).logins.filter(
      ({ life }) => life.signer && (life.timeout?.at ?? Infinity) > world.now,
    );
    assert.deepEqual(
      live.map(({ life }) => [life.signer.identity.password, life.is !== 'onTrial']).sort(),
      [...model.values()].map(({ password }) => [password, true]).sort(),
    );
    for (const { tabId, password } of world.wire) assert.ok(password.startsWith(`secret-${tabId}-`));
    if (is === 'restart') assert.equal(world.stored.split('secret-').length - 1, model.size);
  }
}

test('the session logic agrees with the model', () =>
  fc.assert(fc.asyncProperty(fc.array(action, { maxLength: 40, size: 'max' }), run), {
    seed: 8053,
    numRuns: Math.ceil(Number(process.env.RUNS ?? 400) * 0.75),
  }));

test("a proxy's login is idle only while no page is loaded in its store", async () => {
  const world = createWorld({ settings: () => ({ ...defaultSettings().defaults, idleMinutes: 1 }) });
  await world.restart();
  const { session } = world;
  const page = (id, store = 'default') => ({
    id,
    store,
    url: 'http://a.test/',
    origin: 'http://a.test',
    method: 'GET',
    tabId: 0,
    kind: 'document',
    from: 'origin',
    askers: async () => [],
    initiator: 'http://a.test',
  });
  const served = parseResponse({ status: 200, fields: {} });
  await session.response(page('first'), {
    ...parseResponse({ status: 407, fields: { 'proxy-authenticate': ['Basic realm=proxy'] } }),
    proxy: 'http://proxy.test:3128',
    asks: { scheme: 'basic', realm: 'proxy' },
  });
  await session.response(page('first'), served);

  const counts = [];
  for (const store of ['default', 'default', 'default', 'private', 'private']) {
    world.now += 40_000;
    await session.response(page(String(world.now), store), served);
    counts.push(session.view(0, 'default', '').logins.length);
  }
  expect(counts).toEqual([1, 1, 1, 1, 0]);
});

test.each([
  ['origin', 'repeat', "the page's own frame, which may wait for a prompt, is sent again"],
  ['elsewhere', 'show', "another origin's frame is not"],
])('from %s, beside another site in a batch, the verdict is %s: %s', async (from, verdict) => {
  const world = createWorld();
  await world.restart();
  const request = {
    id: '1',
    store: 'default',
    tabId: 0,
    url: 'http://a.test/',
    origin: 'http://a.test',
    method: 'GET',
    kind: 'frame',
    from,
    repeatable: from === 'origin',
    holdsUp: new Map([['2', { origin: 'http://b.test', tabId: 0 }]]),
  };
  const fields = {
    'www-authenticate': ['Basic realm=R'],
    'authentication-control': ['Basic realm=R, auth-style=modal'],
  };
  expect(await world.session.response(request, parseResponse({ status: 401, fields }))).toEqual({
    do: verdict,
  });
});

/** A session in which a password was just typed for a page's non-modal 401. `asking` is the browser's question about that 401. */
async function withPasswordTyped(scheme, params = '') {
  const world = createWorld();
  await world.restart();
  const { session } = world;
  // Each event of a request comes a moment after the last.
  const request = (id, more) => ({
    id,
    store: 'default',
    tabId: 0,
    url: `http://a.test/${id}`,
    origin: 'http://a.test',
    method: 'GET',
    kind: 'fetch',
    from: 'origin',
    askers: async () => [],
    initiator: 'http://a.test',
    at: ++world.now,
    ...more,
  });
  const challenge = parseResponse({
    status: 401,
    fields: {
      'www-authenticate': [`${scheme} realm=R${params}`],
      'authentication-control': [`${scheme} realm=R, auth-style=non-modal`],
    },
  });
  const asking = { ...challenge, asks: { scheme: scheme.toLowerCase(), realm: 'R' } };
  await session.response(request('page', { kind: 'document' }), challenge);
  session.documentShown(0, 'http://a.test/page');
  await session.logIn(0, spaceKey(session.offersOf(0)[0].space), { username: 'u', password: 'right' }, {});
  return { session, request, challenge, asking };
}

test('a 401 to a request from which the login was withheld is no refusal, however late Firefox asks about it', async () => {
  const { session, request, challenge, asking } = await withPasswordTyped('Basic');
  const header = `Basic ${btoa('u:right')}`;

  expect((await session.response(request('first'), asking)).do).toBe('answer');
  await session.request(request('first'), header);
  expect(await session.request(request('second', { holdsUp: new Map([['first', {}]]) }), header)).toEqual({});
  await session.response(request('second'), challenge);
  await session.response(request('first'), parseResponse({ status: 200, fields: {} }));
  await session.response(request('third'), asking);
  await session.request(request('third'), header);
  await session.response(request('third'), parseResponse({ status: 200, fields: {} }));

  expect((await session.response(request('second'), asking)).do).toBe('answer');
});

test("a Digest refusal counts once, though another request's retry succeeds before Firefox asks about it", async () => {
  const { session, request, challenge, asking } = await withPasswordTyped('Digest', ', nonce=n, qop=auth');
  async function send(id, response) {
    await session.request(request(id), 'Digest username=u, realm=R');
    await session.response(request(id), response);
  }
  async function succeed(id) {
    expect((await session.response(request(id), asking)).do).toBe('answer');
    await send(id, parseResponse({ status: 200, fields: {} }));
  }
  await succeed('first');

  await send('slow', challenge);
  await send('quick', challenge);
  await succeed('quick');
  expect((await session.response(request('slow'), asking)).do).toBe('answer');
  await send('slow', challenge);
  expect(session.view(0, 'default', '').logins).toEqual([]);
});

test('a prompt that comes while an answered one waits for the server is shown first', async () => {
  let plan;
  const world = createWorld({
    present: async (next) => {
      plan = next;
    },
  });
  await world.restart();
  const { session } = world;
  async function challenge(tabId) {
    const fields = {
      'www-authenticate': [`Basic realm=R${tabId}`],
      'authentication-control': [`Basic realm=R${tabId}, auth-style=modal`],
    };
    const request = {
      id: `${tabId}`,
      store: 'default',
      url: `http://a.test/${tabId}/`,
      origin: 'http://a.test',
      method: 'GET',
    };
    void session.response(
      {
        ...request,
        tabId,
        kind: 'frame',
        from: 'origin',
        askers: async () => [],
        initiator: 'http://a.test',
      },
      parseResponse({ status: 401, fields }),
    );
    await expect.poll(() => session.offersOf(tabId)).toHaveLength(1);
  }
  await challenge(1);
  await session.logIn(1, spaceKey(session.offersOf(1)[0].space), { username: 'u', password: 'p' }, {});
  await challenge(2);
  await expect
    .poll(() => plan.prompts.flatMap(({ waiting }) => waiting.map(({ tabId }) => tabId)))
    .toEqual([2, 1]);
});

const modalRequest = {
  id: '1',
  store: 'default',
  url: 'http://a.test/',
  origin: 'http://a.test',
  method: 'GET',
  tabId: 1,
  kind: 'document',
  from: 'origin',
  askers: async () => [],
  initiator: 'http://a.test',
};
const modalChallenge = {
  ...parseResponse({
    status: 401,
    fields: {
      'www-authenticate': ['Basic realm=R'],
      'authentication-control': ['Basic realm=R, auth-style=modal'],
    },
  }),
  asks: { scheme: 'basic', realm: 'R' },
};

test.each([
  ['cancels', (session) => session.cancelPrompt(session.view(1, 'default', '').promptId), ['http://a.test/']],
  ['leaves', (session) => session.failure({ id: '1', origin: 'http://a.test' }, true), []],
])(
  'when the user %s a prompt that Firefox asked for, the 401 is loaded again or not',
  async (_, act, expected) => {
    const loads = [];
    const world = modelBrowser('firefox', undefined, { navigate: async (_tabId, url) => loads.push(url) });
    await world.restart();
    const verdict = world.session.response(modalRequest, modalChallenge);
    await expect.poll(() => world.session.view(1, 'default', '').promptId).toBeDefined();
    act(world.session);
    await world.finish(verdict);
    expect(loads).toEqual(expected);
  },
);

test('a challenge raises no prompt and no reload once its tab has set off elsewhere', async () => {
  const loads = [];
  const world = modelBrowser('firefox', undefined, { navigate: async (_tabId, url) => loads.push(url) });
  await world.restart();
  const verdict = world.session.response({ ...modalRequest, isLeft: () => true }, modalChallenge);
  expect([await world.finish(verdict), loads]).toEqual([{ do: 'show' }, []]);
});
