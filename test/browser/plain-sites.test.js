import { expect, test } from 'vitest';
import { WebSocketServer } from 'ws';
import { eventually, IDLE, isFirefox, useBrowser } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { ALICE, basicHeader, basicRealm, publicPage, reply, serve } from '../support/site.js';

const user = useBrowser();

async function logInByDialog(url, username = 'alice', password = 'wonder') {
  const tab = await user.open(url);
  await user.answerDialog(username, password);
  await eventually(tab.status).toBe('Logged in');
  await eventually(tab.title).toContain(username);
  await tab.loaded();
  expect(await user.promptCount()).toBe(0);
  return tab;
}

test.each([
  ['Basic', basicRealm],
  ['Digest', digestRealm],
])("logs out of a %s login from the browser's dialog, and touches nothing else", async (_, realm) => {
  const [site, other] = [await serve({ '/': realm() }), await serve({ '/': realm() })];
  const otherTab = await logInByDialog(other.url('/'));
  const tab = await logInByDialog(site.url('/'));
  await tab.page.evaluate(() => cookieStore.set('kept', 'yes'));
  await user.panel.click('Log out');
  await eventually(() => site.log.at(-1)).toMatchObject({
    method: 'GET',
    authorization: undefined,
    status: 401,
  });
  await eventually(tab.status).toBe('Login needed');
  if (isFirefox) {
    await eventually(tab.text).toBe('denied');
  } else {
    // A tab that has shown Chrome's dialog shows it again, and a login there must not go unnoticed.
    await eventually(user.panel.text).toContain('keeps showing its own dialog');
    await user.answerDialog('alice', 'wonder');
    await eventually(tab.status).toBe('Logged in');
    await eventually(tab.text).toBe('hello alice');
    await user.panel.click('Log out');
    await eventually(() => site.log.at(-1)).toMatchObject({
      method: 'GET',
      authorization: undefined,
      status: 401,
    });
    await tab.loaded();
  }
  expect(await otherTab.fetch('/still')).toBe('200 hello alice');

  site.forget();
  await user.stopBackground();
  await tab.go(site.url('/again'));
  await eventually(() => site.log.length).toBe(1);
  expect(site.log[0].cookie).toContain('kept=yes');
  expect(site.signed()).toEqual([]);
  if (isFirefox) await (await user.prompt()).click('Let the browser');
  await user.answerDialog('alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  await eventually(tab.status).toBe('Logged in');
});

test('logs out of a login that came with the address', async () => {
  const site = await serve({ '/': basicRealm() });
  const tab = await user.open(site.url('/').replace('//', '//alice:wonder@'));
  await eventually(user.panel.text).toContain('Logged in as alice');
  await tab.go(site.url('/next'));
  await eventually(tab.url).toBe(site.url('/next'));
  await tab.loaded();
  expect(JSON.stringify(await user.api('storage.session.get', null))).not.toContain('wonder');
  site.forget();
  await user.panel.click('Log out');
  await eventually(tab.text).toBe('denied');
  expect(site.signed().filter(({ authorization }) => isFirefox || authorization === ALICE)).toEqual([]);
});

test('switches user from a 403 page', async () => {
  const site = await serve({
    '/': basicRealm({ users: { alice: 'wonder', root: 'toor' }, forbidden: ['alice'] }),
  });
  const tab = await logInByDialog(site.url('/'));
  await eventually(user.panel.text).toContain('may not see this page');
  await user.panel.click('Switch user');
  await user.logIn(tab, 'root', 'toor');
  await eventually(tab.text).toBe('hello root');
  site.forget();
  expect(await tab.fetch('/data')).toBe('200 hello root');
  expect(site.signed().filter(({ authorization }) => authorization === ALICE)).toEqual([]);
});

test("with the server down it says so, and keeps the browser's copy from being sent", async () => {
  const site = await serve({ '/': basicRealm() });
  const tab = await logInByDialog(site.url('/'));
  await site.stop();
  await user.panel.click('Log out');
  await eventually(user.panel.text).toContain('The browser still holds your login');
  await eventually(tab.title).not.toBe('hello alice');
  // The logout ends by loading the page once more.
  await user.caughtUp();
  await site.restart();
  site.forget();
  await tab.go(site.url('/later'));
  await eventually(user.panel.text).not.toContain('still holds');
  await eventually(() => site.log.at(-1)).toMatchObject({ path: '/later', authorization: undefined });
  await user.caughtUp();
  expect(site.log.filter(({ authorization }) => authorization === ALICE)).toEqual([]);
});

test.skipIf(isFirefox)('with the server down the copy can be removed, and the cookies stay', async () => {
  const site = await serve({ '/': basicRealm() }, { host: 'cookies.test' });
  const tab = await logInByDialog(site.url('/'));
  await tab.page.evaluate('document.cookie = "kept=yes"');
  await site.stop();
  await user.panel.click('Log out');
  await eventually(user.panel.text).toContain('keeps your cookies');
  await eventually(user.panel.focused).toBe('Remove it now');
  await user.panel.click('Remove it now');
  await eventually(user.rules).toEqual([]);
  await eventually(tab.title).not.toBe('hello alice');
  await site.restart();
  await tab.go(site.url('/later'));
  await eventually(() => site.log.at(-1)).toMatchObject({
    path: '/later',
    authorization: undefined,
    cookie: 'kept=yes',
  });
});

test('50 images and a changed password make one burst of failures and one prompt', async () => {
  const users = { alice: 'wonder' };
  const site = await serve({ '/': basicRealm({ users, control: 'auth-style=modal' }) });
  const tab = await user.open(site.url('/'));
  await (await user.prompt()).logIn('alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  await eventually(user.promptCount).toBe(0);
  users.alice = 'changed';
  site.forget();
  await tab.page.evaluate(() =>
    Promise.allSettled(
      Array.from({ length: 50 }, (_, index) =>
        document.body.appendChild(Object.assign(new Image(), { src: `/${index}.gif` })).decode(),
      ),
    ),
  );
  await eventually(tab.status).toBe('Login failed');
  expect(site.signed().length).toBeLessThanOrEqual(51);
  expect(await user.promptCount()).toBe(0);

  site.forget();
  await tab.reload();
  const prompt = await user.prompt();
  await user.caughtUp();
  expect([await user.promptCount(), site.log.length, site.signed()]).toEqual([1, 1, []]);
  await prompt.logIn('alice', 'changed');
  await eventually(tab.status).toBe('Logged in');
});

test.each([
  ['søren', 'SØREN€', { optional: true }],
  ['søren', 'SØREN€', { control: 'auth-style=non-modal' }],
  ['alice', 'a:b:c', { control: 'auth-style=non-modal' }],
])('%s with the password %s is accepted (%#)', async (username, password, options) => {
  const site = await serve({ '/': basicRealm({ ...options, users: { [username]: password } }) });
  const tab = await user.logInAt(site.url('/'), username, password);
  expect(await tab.text()).toBe(`hello ${username}`);
  expect(site.sentTo('/').at(-1)).toBe(basicHeader(username, password));
});

test.each([{ optional: true }, { control: 'auth-style=non-modal' }])(
  'WebSocket, EventSource, download and iframe work behind the login: %o',
  async (options) => {
    const stream = (_request, response) =>
      response.writeHead(200, { 'content-type': 'text/event-stream' }).end('data: event\n\n');
    const file = (_request, response) =>
      response
        .writeHead(200, { 'content-disposition': 'attachment; filename="vestibule-test.txt"' })
        .end('file');
    const site = await serve({
      '/': basicRealm(options),
      '/events': basicRealm({ member: stream }),
      '/file': basicRealm({ member: file }),
    });
    const verifyClient = ({ req }, done) =>
      done(req.headers.authorization === ALICE, 401, undefined, {
        'WWW-Authenticate': 'Basic realm="Members"',
      });
    new WebSocketServer({ server: site.server, verifyClient }).on('connection', (socket) =>
      socket.send('socket'),
    );
    const tab = await user.logInAt(site.url('/'));

    const heard = await tab.page.evaluate(() => {
      const first = (source) =>
        new Promise((resolve) =>
          Object.assign(source, { onmessage: ({ data }) => resolve(data), onerror: () => resolve('error') }),
        );
      const frame = document.body.appendChild(
        Object.assign(document.createElement('iframe'), { src: '/frame' }),
      );
      const framed = new Promise((resolve) =>
        frame.addEventListener('load', () => resolve(frame.contentDocument.title)),
      );
      return Promise.all([
        first(new WebSocket(`ws://${location.host}/socket`)),
        first(new EventSource('/events')),
        framed,
      ]);
    });
    expect(heard).toEqual(['socket', 'event', 'hello alice']);
    await tab.page.evaluate(() => Object.assign(document.createElement('a'), { href: '/file' }).click());
    await eventually(() => site.log.find(({ path }) => path === '/file')).toMatchObject({
      authorization: ALICE,
      status: 200,
    });
    expect(await tab.status()).toBe('Logged in');
  },
);

test("the toolbar offers login when the site's service worker handles navigations", async () => {
  const worker = (_request, response) =>
    response
      .writeHead(200, { 'content-type': 'text/javascript' })
      .end('onfetch = (event) => event.respondWith(fetch(event.request))');
  const site = await serve({ '/app/': basicRealm({ optional: true }), '/worker.js': worker });
  const first = await user.open(site.url('/start'));
  await eventually(first.text).toBe('public');
  await first.page.evaluate(async () => {
    await navigator.serviceWorker.register('/worker.js');
    const { active } = await navigator.serviceWorker.ready;
    while (active.state !== 'activated') await new Promise((resolve) => setTimeout(resolve, 20));
  });

  const tab = await user.open(site.url('/app/one'));
  await eventually(tab.text).toBe('guest');
  expect(await tab.page.evaluate(() => Boolean(navigator.serviceWorker.controller))).toBe(true);
  await eventually(user.panel.text).toContain('Login offered');
  await tab.go(site.url('/app/two'));
  await eventually(tab.url).toBe(site.url('/app/two'));
  await eventually(tab.status).toBe('Login offered');
  await user.logIn(tab, 'alice', 'wonder');
  await eventually(tab.text).toBe('hello alice');
  await tab.go(site.url('/app/three'));
  await eventually(() => site.sentTo('/app/three').at(-1)).toBe(ALICE);
  await eventually(tab.text).toBe('hello alice');
});

test("NTLM goes to the browser's dialog and gets the browser's handshake", async () => {
  const site = await serve({
    '/': (request, response) => {
      if (request.headers.authorization?.startsWith('NTLM TlRMTVNT'))
        return reply(request, response, 200, 'handshake');
      response.setHeader('authentication-control', 'Basic realm="R", auth-style=non-modal');
      reply(
        request,
        response.setHeader('www-authenticate', ['Negotiate', 'NTLM', 'Basic realm="R"']),
        401,
        'denied',
      );
    },
  });
  const tab = await user.open(site.url('/'));
  await eventually(() => site.log.length).toBeGreaterThan(0);
  await user.answerDialog('alice', 'wonder');
  await eventually(tab.text).toBe('handshake');
  expect([await tab.status(), await user.promptCount()]).toEqual([expect.stringMatching(IDLE), 0]);
});

test('an ordinary page leaves no trace', async () => {
  const site = await serve({ '/': publicPage('<img src="a.gif">') });
  const tab = await user.open(site.url('/'));
  await eventually(user.panel.text).toContain(`${site.origin}\n\nThis page does not ask`);
  await tab.loaded();
  expect(site.log.map(({ path }) => path)).toEqual(['/', '/a.gif']);
  expect(JSON.stringify(await user.api('storage.session.get', null))).not.toContain(site.origin);
});
