import { expect, onTestFinished, test } from 'vitest';
import { savedToken, serveApi } from '../support/api.js';
import { eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { ALICE, basicHeader, basicRealm, reply, serve } from '../support/site.js';

const user = useBrowser(() => ({ inPrivate: true }));
const users = { alice: 'wonder', bob: 'builder' };

async function openPrivate(url) {
  const [{ id }] = (await user.api('windows.create', { incognito: true })).tabs;
  const tab = user.tabFor(id);
  await tab.loaded();
  await tab.go(url);
  return tab;
}

async function openContainer(url) {
  const page = await (await user.browser.createBrowserContext()).newPage();
  const tab = user.tabFor(Math.max(...(await user.api('tabs.query', {})).map(({ id }) => id)), page);
  await tab.go(url);
  return tab;
}

/** A private window cannot show the popup's page in a tab, so this sends what its form would. */
async function logIn(tab, username, remember = false) {
  await eventually(tab.status).toMatch(/Login (offered|needed)/);
  await tab.loaded();
  const [{ key }] = (await user.send('tabPanel', tab.id)).offers;
  await user.send('logIn', tab.id, key, { username, password: users[username] }, remember);
  await eventually(tab.title).toBe(`hello ${username}`);
  await eventually(tab.status).toBe('Logged in');
  await tab.loaded();
  return key;
}

test.runIf(isFirefox)("a token that is added in a container takes the old one's place there", async () => {
  const api = await serveApi({ refusal: 403 });
  const token = { kind: 'token', username: '', automatic: true, unasked: true };
  await user.save([savedToken(api, { ...token, name: undefined, password: 'expired' })]);
  onTestFinished(() => user.emptyVault());
  const tab = await openContainer((await serve({}, { host: 'front.test' })).url('/'));
  await eventually(tab.title).toBe('public');
  await tab.loaded();
  await user.send('addEntry', api.origin, { ...token, password: 'secret' }, tab.id);
  await visit(tab, api.url('/orders'), 'orders');
  expect(api.log.map(({ key }) => key)).not.toContain('Bearer expired');
});

const places = [['a private window', openPrivate], ...(isFirefox ? [['a container', openContainer]] : [])];
const cases = places.flatMap((place) => [
  [...place, { optional: true }],
  [...place, { control: 'auth-style=non-modal' }],
]);

test.each(cases)('no login crosses into or out of %s (%#)', async (_, openApart, options) => {
  const site = await serve({ '/': basicRealm({ ...options, users }) });
  const normal = await user.open(site.url('/normal'));
  const normalKey = await logIn(normal, 'alice');
  const apart = await openApart(site.url('/apart'));
  await eventually(apart.title).toMatch(/guest|denied/);
  const apartKey = await logIn(apart, 'bob');

  await normal.go(site.url('/normal/2'));
  await eventually(() => site.sentTo('/normal/2')).toEqual([basicHeader('alice', 'wonder')]);
  await eventually(normal.url).toBe(site.url('/normal/2'));
  await normal.loaded();
  await user.send('logOut', normalKey);
  await eventually(normal.title).toMatch(/guest|denied/);
  await apart.go(site.url('/apart/2'));
  await eventually(() => site.sentTo('/apart/2')).toEqual([basicHeader('bob', 'builder')]);
  await eventually(apart.url).toBe(site.url('/apart/2'));
  await apart.loaded();
  await user.send('logOut', apartKey);
  await eventually(apart.title).toMatch(/guest|denied/);
  await apart.go(site.url('/apart/3'));
  await eventually(() => site.sentTo('/apart/3').at(-1) ?? site.sentTo('/apart/3').length).toBe(1);

  const wrongSide = ({ path, authorization }) =>
    authorization ===
    (path.startsWith('/apart') ? basicHeader('alice', 'wonder') : basicHeader('bob', 'builder'));
  expect(site.log.filter(wrongSide)).toEqual([]);
});

test.each(places)(
  'a logout in %s ends the cookie and the cached pages there, and no others',
  async (_, openApart) => {
    const member = (request, response) => {
      response.setHeader('cache-control', 'private, max-age=600').setHeader('set-cookie', 'session=1');
      reply(request, response, 200, 'hello alice');
    };
    const login = basicRealm({ control: 'auth-style=non-modal', member });
    const site = await serve(
      {
        '/': (request, response) =>
          (request.headers.cookie === 'session=1' ? member : login)(request, response),
      },
      { host: 'app.test' },
    );
    await user.api('cookies.set', { url: site.url('/'), name: 'session', value: '1' });
    const tab = await openApart(site.url('/first'));
    const key = await logIn(tab, 'alice');
    await visit(tab, site.url('/second'), 'hello alice');
    await user.send('logOut', key);
    await eventually(tab.title).toBe('denied');
    await tab.loaded();
    await visit(tab, site.url('/first'), 'denied');
    expect(await user.api('cookies.getAll', { url: site.url('/') })).toMatchObject([{ name: 'session' }]);
  },
);

test('a private window saves nothing, hides its logins, and forgets them when it closes', async () => {
  const site = await serve({ '/': basicRealm({ optional: true, users }) });
  const normal = await user.open();
  const tab = await openPrivate(site.url('/'));
  await logIn(tab, 'bob', { automatic: true });
  expect(await user.entries()).toEqual([]);
  expect((await user.send('tabPanel', normal.id)).logins).toEqual([]);
  await tab.close();
  await eventually(async () => JSON.stringify(await user.api('storage.session.get', null))).not.toContain(
    'builder',
  );
  const again = await openPrivate(site.url('/again'));
  await eventually(again.title).toBe('guest');
});

test("a private window's copy is not sent by the site's service worker after a logout", async () => {
  const script = (_request, response) =>
    response
      .writeHead(200, { 'content-type': 'text/javascript' })
      .end(
        'oninstall = () => skipWaiting(); onactivate = () => clients.claim(); onfetch = (event) => event.respondWith(fetch(event.request))',
      );
  let control = 'auth-style=non-modal';
  const html = `<script>navigator.serviceWorker.register('/worker.js');
    setInterval(() => fetch('/in/poll?' + Boolean(navigator.serviceWorker.controller)), 100)</script>`;
  const site = await serve({
    '/in/': basicRealm({ control: () => control, html }),
    '/worker.js': script,
  });
  const tab = await openPrivate(site.url('/in/'));
  await logIn(tab, 'alice');
  await eventually(() => site.sentTo('/in/poll?true').at(-1)).toBe(ALICE);
  // The page stays, so nothing but its worker's requests can evict the copy.
  control += ', logout-timeout=0';
  await eventually(tab.status).not.toBe('Logged in');
  // The worker never stops asking. One of its requests has gone without the login.
  await eventually(() => site.sentTo('/in/poll?true').at(-1)).not.toBe(ALICE);
  site.forget();
  await eventually(() => site.log.length).toBeGreaterThan(2);
  expect(site.log.filter(({ authorization }) => authorization === ALICE)).toEqual([]);
});

test.skipIf(isFirefox)(
  'a private copy that the server will not refuse goes with the private windows',
  async () => {
    const realm = basicRealm({ control: 'auth-style=non-modal' });
    const site = await serve({
      '/': (request, response) =>
        [undefined, ALICE].includes(request.headers.authorization)
          ? realm(request, response)
          : reply(request, response, 403, 'go away'),
    });
    const tab = await openPrivate(site.url('/'));
    await user.send('logOut', await logIn(tab, 'alice'));
    expect((await user.send('tabPanel', tab.id)).stuck).toMatchObject([
      { origin: site.origin, store: 'private' },
    ]);
    await user.send('closePrivateWindows');
    await eventually(user.rules).toEqual([]);
    await logIn(await openPrivate(site.url('/')), 'alice');
  },
);
