// Random visits to servers that misbehave. Whatever they do: a login stays in its space, a logout is final but
// locks nobody out, the toolbar tells the truth, and a wrong password costs one attempt.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { modelBrowser } from '../../../support/model-browser.js';

const SITES = ['https://a.test', 'https://a.test:444'].map((origin, tabId) => ({
  store: 'default',
  origin,
  tabId,
}));
const MAX_REQUESTS = 40;

const manners = fc.record({
  renamesRealm: fc.boolean(),
  refusesWithoutChallenge: fc.boolean(),
  statusForBadHeader: fc.constantFrom(401, 400, 403, 200, 500),
  saved: fc.constantFrom(undefined, 'right', 'wrong'),
});
const site = fc.constantFrom(...SITES);
const path = fc.constantFrom('/a/1', '/a/2', '/b/1');
const action = fc.oneof(
  {
    weight: 2,
    arbitrary: fc.record({ is: fc.constantFrom('visit', 'burst', 'foreignFetch', 'longPoll'), site, path }),
  },
  {
    weight: 2,
    arbitrary: fc.record({ is: fc.constantFrom('logIn', 'logInWrongly', 'logOut', 'logOut'), site, path }),
  },
  fc.record({ is: fc.constant('restart'), site }),
);

async function run(kind, server, actions) {
  const passwordOf = ({ origin }, which) => `${which} for ${origin}`;
  const wire = [];
  const refusedSaved = new Set();
  let challenges = 0;

  async function serve(request, header) {
    const [name, password] = header ? atob(header.slice(6)).split(/:(.*)/) : [];
    const right = password === passwordOf(request, 'right');
    wire.push({ ...request, password: name === 'alice' ? password : undefined, right });
    if (right && request.url.endsWith('poll')) await new Promise(() => {});
    const realm = server.renamesRealm ? `site ${challenges++}` : 'site';
    const fields = { 'authentication-control': [`Basic realm="${realm}", auth-style=non-modal`] };
    if (right) return { status: 200, fields };
    const status = header && name !== 'alice' ? server.statusForBadHeader : 401;
    const challenged = status === 401 && !(header && server.refusesWithoutChallenge);
    return {
      status,
      fields: challenged ? { ...fields, 'www-authenticate': [`Basic realm="${realm}"`] } : {},
    };
  }

  const world = modelBrowser(kind, serve, {
    saved: {
      find: async ({ space }) => ({
        ids: server.saved ? [space.origin] : [],
        automatic:
          server.saved && !refusedSaved.has(space.origin)
            ? { id: space.origin, username: 'alice', password: passwordOf(space, server.saved) }
            : undefined,
      }),
      accepted: async ({ savedId }) => savedId,
      rejected: (id) => refusedSaved.add(id),
    },
  });
  await world.restart();
  const viewOf = ({ tabId, store, origin }) =>
    world.session.view(tabId, store, origin + (world.tabs.get(tabId)?.path ?? '/'));
  const logOut = async (site) => {
    for (const { key, origin } of viewOf(site).logins)
      if (origin === site.origin) await world.finish(world.session.logOut(key));
  };
  const loggedOut = new Set();
  const everAccepted = new Set();
  /** How many wrong passwords each site may still get: the saved one, and each that is typed. */
  const allowed = new Map(SITES.map(({ origin }) => [origin, Number(server.saved === 'wrong')]));

  for (const { is, site, path } of actions) {
    const { origin } = site;
    wire.length = 0;
    if (is === 'visit') await world.finish(world.request(site, path, 'document'));
    else if (is === 'burst')
      await world.finish(
        Promise.all([1, 2, 3, 4].map((index) => world.request(site, path + index, 'fetch'))),
      );
    else if (is === 'foreignFetch')
      await world.finish(world.request(site, path, 'fetch', { from: 'elsewhere' }));
    else if (is === 'restart') await world.restart();
    else if (is === 'longPoll') {
      void world.request(site, `${path}poll`, 'fetch');
      await world.finish();
      const start = world.now;
      await world.finish(world.request(site, path, 'fetch'));
      expect(world.now - start).toBeLessThan(5000);
    } else if (is === 'logOut') {
      if (viewOf(site).logins.some((login) => login.origin === origin)) loggedOut.add(origin);
      await logOut(site);
    } else {
      await world.finish(world.request(site, path, 'document'));
      if (viewOf(site).login) await logOut(site);
      if (wire.some(({ right }) => right)) everAccepted.add(origin);
      const [offer] = viewOf(site).offers;
      expect(offer, 'the form is offered').toBeDefined();
      loggedOut.delete(origin);
      const right = is === 'logIn';
      if (!right) allowed.set(origin, allowed.get(origin) + 1);
      const identity = { username: 'alice', password: passwordOf(site, right ? 'right' : 'mistyped') };
      await world.finish(world.session.logIn(site.tabId, offer.key, identity));
      if (right) expect(viewOf(site).status).toBe('loggedIn');
      else if (server.saved !== 'right')
        expect(viewOf(site)).toMatchObject({ status: 'failed', offers: [{}] });
    }

    expect(wire.length).toBeLessThan(MAX_REQUESTS);
    for (const { origin, password, right, from } of wire.filter(({ password }) => password)) {
      expect([password.split(' for ')[1], from]).toEqual([origin, 'origin']);
      expect(loggedOut).not.toContain(origin);
      if (right) everAccepted.add(origin);
      else allowed.set(origin, allowed.get(origin) - 1);
      expect(allowed.get(origin)).toBeGreaterThanOrEqual(0);
    }
    for (const login of viewOf(site).logins)
      expect([...everAccepted].filter((each) => !loggedOut.has(each))).toContain(login.origin);
    if (server.saved === 'right') expect([...refusedSaved]).toEqual([]);
  }
}

test.each(['firefox', 'chrome'])('the principles hold in a browser like %s', (kind) =>
  fc.assert(
    fc.asyncProperty(manners, fc.array(action, { maxLength: 14, size: 'max' }), (...visit) =>
      run(kind, ...visit),
    ),
    { seed: 8053, numRuns: Number(process.env.RUNS ?? 400) },
  ),
);
