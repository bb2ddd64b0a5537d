// Random orders of visits, logins, logouts, clock ticks and restarts, against a model that is simple
// enough to be read as the specification.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createSchemes } from '../../src/protocol/schemes/registry.ts';
import { documentShown, resume } from '../../src/session/lifecycle.ts';
import { logIn } from '../../src/session/login.ts';
import { logOut } from '../../src/session/logout.ts';
import { respond } from '../../src/session/respond.ts';
import { createSession } from '../../src/session/session.ts';
import { defaultSettings } from '../../src/session/settings.ts';
import { sign } from '../../src/session/sign.ts';
import { spaceKey } from '../../src/session/space.ts';
import { tabView } from '../../src/session/view.ts';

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

const idle = () => new Promise((resolve) => setImmediate(resolve));

function createWorld() {
  const world = { now: 0, stored: undefined, wire: [], versions: SPACES.map(() => 0), requests: 0 };
  world.password = ({ tabId }) => `secret-${tabId}-${world.versions[tabId]}`;
  const nothing = async () => {};

  world.restart = async () => {
    const mine = Symbol();
    world.running = mine;
    const host = {
      now: () => world.now,
      setTimer: () => () => {},
      async save(state) {
        if (world.running === mine) world.stored = JSON.stringify(state);
      },
      schemes: createSchemes(),
      settings: () => defaultSettings().defaults,
      saved: { find: async () => ({ known: false }) },
      shownIn: () => undefined,
      ...{ present: nothing, navigate: nothing, reload: nothing, trace: nothing },
    };
    const carrier = {
      checksResponses: true,
      seesCopies: true,
      sync: nothing,
      start: nothing,
      evict: nothing,
    };
    world.session = createSession(host, carrier, world.stored && JSON.parse(world.stored));
    await resume(world.session);
  };

  /** One request with its retries. `pause` runs while the first answer is on its way. Gives who was served. */
  world.request = async (space, kind, { timeout, delay = 0, pause } = {}) => {
    const { store, origin, realm, tabId, optional } = space;
    const url = `${origin}/${realm}/${kind}`;
    const request = {
      id: String(world.requests++),
      url,
      origin,
      method: 'GET',
      tabId,
      store,
      kind,
      firstParty: true,
    };
    for (;;) {
      const { header } = (await sign(world.session, request)) ?? {};
      const password = header && atob(header.slice(6)).slice(2);
      const right = password === world.password(space);
      if (header) world.wire.push({ tabId, password, right });
      for (let i = 0; i < delay; i++) await idle();
      await pause?.();
      pause = undefined;
      const status = right || (optional && !header) ? 200 : 401;
      const fields = {
        'authentication-control': [
          `Basic realm=${realm}, auth-style=non-modal${timeout === undefined ? '' : `, logout-timeout=${timeout}`}`,
        ],
      };
      if (!right)
        fields[status === 200 ? 'optional-www-authenticate' : 'www-authenticate'] = [`Basic realm=${realm}`];
      if ((await respond(world.session, request, { status, fields })).do === 'retry') continue;
      if (kind === 'document') documentShown(world.session, tabId, url);
      return right;
    }
  };
  world.logOut = (space) =>
    logOut(
      world.session,
      world.session.state.logins.filter((login) => spaceKey(login.space) === spaceKey(space)),
    );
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
      await world.request(space, 'document');
      const password = right ? world.password(space) : `secret-${id}-wrong`;
      expect(await logIn(world.session, id, spaceKey(space), { username: 'u', password })).toBeUndefined();
      expect(tabView(world.session, id, space.store, `${space.origin}/`).status).not.toBe('loggedIn');
      const served = await Promise.all(
        delays.map((delay, index) => world.request(space, index ? 'resource' : 'document', { delay })),
      );
      expect(served).toEqual(delays.map(() => right));
      if (right) model.set(id, { password, deadline: Infinity });
      else expect([model.delete(id), world.wire.length][1]).toBe(1);
    } else if (is === 'fetch' || is === 'visit') {
      expect(await world.request(space, is === 'visit' ? 'document' : 'resource', { timeout })).toBe(works);
      expect(world.wire).toHaveLength(known ? 1 : 0);
      if (!works) model.delete(id);
      else if (timeout !== undefined) known.deadline = world.now + timeout * 1000;
    } else if (is === 'logout' || is === 'logoutInFlight') {
      await (is === 'logout'
        ? world.logOut(space)
        : world.request(space, 'resource', { timeout: 3600, pause: () => world.logOut(space) }));
      model.delete(id);
    } else if (is === 'changePassword') world.versions[id]++;
    else if (is === 'tick') world.now += seconds * 1000;
    else await world.restart();
    await idle();

    // The clock may have run on with nothing to notice it yet, so only the others are compared.
    const overdue = [...model].filter(([, { deadline }]) => deadline <= world.now).map(([tabId]) => tabId);
    for (const tabId of overdue) model.delete(tabId);
    const live = JSON.parse(world.stored).logins.filter(({ deadline = Infinity }) => deadline > world.now);
    expect(live.map(({ identity, accepted }) => [identity.password, accepted]).sort()).toEqual(
      [...model.values()].map(({ password }) => [password, true]).sort(),
    );
    for (const { tabId, password } of world.wire) expect(password).toMatch(`secret-${tabId}-`);
    if (is === 'restart') expect(world.stored.match(/secret-/g) ?? []).toHaveLength(model.size);
  }
}

test('the session logic agrees with the model', () =>
  fc.assert(fc.asyncProperty(fc.array(action, { maxLength: 40, size: 'max' }), run), {
    seed: 8053,
    numRuns: 300,
  }));

test("a proxy's login is idle only while no page is loaded in its store", async () => {
  const world = createWorld();
  await world.restart();
  const { session } = world;
  session.host.settings = () => ({ ...defaultSettings().defaults, idleMinutes: 1 });
  const page = (id, store = 'default') => ({
    ...{ id, store, url: 'http://a.test/', origin: 'http://a.test', method: 'GET' },
    ...{ tabId: 0, kind: 'document', firstParty: true },
  });
  const served = { status: 200, fields: {} };
  await respond(session, page('first'), {
    status: 407,
    fields: { 'proxy-authenticate': ['Basic realm=proxy'] },
    proxy: 'http://proxy.test:3128',
    browserAsks: { scheme: 'basic', realm: 'proxy' },
  });
  await respond(session, page('first'), served);

  const counts = [];
  for (const store of ['default', 'default', 'default', 'private', 'private']) {
    world.now += 40_000;
    await respond(session, page(String(world.now), store), served);
    counts.push(session.state.logins.length);
  }
  expect(counts).toEqual([1, 1, 1, 1, 0]);
});
