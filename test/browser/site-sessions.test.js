// After a logout the page that needed the login no longer opens: not by a cookie, from the cache, or by Back.
import { afterEach, describe, expect, test } from 'vitest';
import { defaultSettings } from '../../src/extension/session/settings.ts';
import { eventually, useBrowser, visit } from '../support/browser.js';
import { ALICE, basicRealm, reply, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
afterEach(() => user.emptyVault());

const control = 'auth-style=non-modal';
const back = (tab) => tab.page.evaluate(() => void setTimeout(() => history.back()));
const cookiesAt = async (url) =>
  (await user.api('cookies.getAll', { partitionKey: {} }))
    .filter(
      ({ domain, name }) => `.${new URL(url).hostname}`.endsWith(domain) && !name.startsWith('vestibule'),
    )
    .map(({ name }) => name)
    .sort();

/** An application that trades a login for a cookie, and from then on looks only at that. */
function application({ attributes = '', ...realm } = {}) {
  const member = (request, response) => {
    response.setHeader('set-cookie', [
      `session=alice; HttpOnly; Path=/${attributes}`,
      'basket=3; Path=/',
      'theme=dark; Path=/',
    ]);
    reply(request, response, 200, 'hello alice');
  };
  const login = basicRealm({ control, member, ...realm });
  return (request, response) =>
    request.headers.cookie?.includes('session=alice')
      ? reply(request, response, 200, 'hello alice')
      : login(request, response);
}

async function logOut(tab) {
  await eventually(user.panel.text).toContain('Logged in');
  await user.panel.click('Log out');
  await eventually(tab.title).toMatch(/denied|guest/);
  await tab.loaded();
}

describe('a session cookie whose login ended with no logout', () => {
  async function leftOpen(host, endLogin) {
    const site = await serve({ '/': application() }, { host });
    const [entry] = await user.save([savedLogin(site)]);
    const tab = await user.openAsMember(site.url('/'));
    await endLogin(entry);
    await eventually(tab.status).not.toMatch(/^Logged in/);
    await visit(tab, site.url('/next'), 'hello alice');
    return { site, tab };
  }
  const edit = (entry) => user.change(entry, { password: 'new' });
  const remove = ({ id }) => user.send('editEntries', { remove: [id] });

  test.each([
    ['an edit', 'edited.test', edit],
    ['a deletion', 'deleted.test', remove],
  ])('as by %s, goes with Log out, and no saved login takes its place', async (_, host, endLogin) => {
    const { site, tab } = await leftOpen(host, endLogin);
    await eventually(user.panel.text).toContain('A cookie may still keep you logged in');
    site.forget();
    await user.panel.click('Log out');
    await eventually(tab.title).toBe('denied');
    await user.caughtUp();
    expect([await cookiesAt(site.url('/')), site.signed()]).toEqual([['basket', 'theme'], []]);
  });

  test('goes with Log out of everything, also when its tab is closed', async () => {
    const { site, tab } = await leftOpen('closed.test', edit);
    await tab.close();
    await user.send('logOutOfEverything');
    expect(await cookiesAt(site.url('/'))).toEqual(['basket', 'theme']);
  });

  test('goes with Log out of everything, also when the edited account has yet to be tried', async () => {
    const site = await serve({ '/': application() }, { host: 'renamed.test' });
    const [entry] = await user.save([savedLogin(site, { automatic: false })]);
    const tab = await user.open(site.url('/'));
    await user.panel.click('Log in as alice');
    await eventually(tab.title).toBe('hello alice');
    await eventually(tab.status).toMatch(/^Logged in/);
    await user.change(entry, { username: 'bob' });
    await user.send('logOutOfEverything');
    expect(await cookiesAt(site.url('/'))).toEqual(['basket', 'theme']);
  });

  test('stays where Vestibule is turned off', async () => {
    const turnOff = ({ origin }) => user.send('changeSettings', { mode: 'off' }, origin);
    const { site } = await leftOpen('off.test', turnOff);
    await user.send('logOutOfEverything');
    expect(await cookiesAt(site.url('/'))).toContain('session');
    await user.send('saveSettings', defaultSettings());
  });

  test('as by a restart, goes with Log out, while a cookie that opens nothing stays', async () => {
    const site = await serve({ '/': application() }, { host: 'restarted.test' });
    const open = await serve({}, { host: 'restarted.test' });
    await user.save([savedLogin(site), savedLogin(open)]);
    await user.api('cookies.set', { url: site.url('/'), name: 'session', value: 'alice' });
    const tab = await user.open();
    await visit(tab, open.url('/'), 'public');
    await user.panel.click('Log out');
    await eventually(user.panel.text).toContain('Nothing was removed');
    await visit(tab, site.url('/'), 'hello alice');
    await eventually(user.panel.text).toContain(site.origin);
    await user.panel.click('Log out');
    await eventually(tab.title).toBe('denied');
    await user.caughtUp();
    expect([await cookiesAt(site.url('/')), site.signed()]).toEqual([[], []]);
  });
});

describe('a session cookie', () => {
  test.each([
    ['of the host', {}, 'app.test'],
    ['of an optional login', { optional: true }, 'optional.test'],
    ['of the parent domain', { attributes: '; Domain=parent.test' }, 'app.parent.test'],
    ['that is partitioned', { attributes: '; Secure; Partitioned' }, '127.0.0.1'],
  ])('%s goes with a logout, and the basket and another port’s session stay', async (_, options, host) => {
    const site = await serve({ '/': application(options) }, { host });
    await user.api('cookies.set', { url: `http://${host}/`, name: 'other-app', value: '1' });
    const tab = await user.logInAt(site.url('/'));
    await eventually(() => cookiesAt(site.url('/'))).toContain('session');
    await logOut(tab);
    expect(await cookiesAt(site.url('/'))).toEqual(['basket', 'other-app', 'theme']);
  });

  test('stays where the site asks again', async () => {
    const member = (request, response) =>
      reply(request, response.setHeader('set-cookie', 'session=1'), 200, 'hello alice');
    const site = await serve({ '/': basicRealm({ control, member }) }, { host: 'shop.test' });
    await logOut(await user.logInAt(site.url('/')));
    await user.caughtUp();
    expect(await cookiesAt(site.url('/'))).toEqual(['session']);
  });

  test('goes where only a login page asks, to which guests are sent', async () => {
    const member = (_request, response) =>
      response.writeHead(302, { 'set-cookie': 'session=alice; Path=/', location: '/home' }).end();
    const home = (request, response) =>
      request.headers.cookie?.includes('session=alice')
        ? reply(request, response, 200, 'hello alice')
        : response.writeHead(302, { location: '/login' }).end();
    const site = await serve(
      { '/login': basicRealm({ control, member }), '/home': home },
      { host: 'portal.test' },
    );
    await logOut(await user.logInAt(site.url('/home')));
    expect(await cookiesAt(site.url('/'))).toEqual([]);
  });

  test('goes with a timeout', async () => {
    const site = await serve(
      { '/': application({ control: `${control}, logout-timeout=2` }) },
      { host: 'timed.test' },
    );
    const tab = await user.logInAt(site.url('/'));
    await eventually(() => cookiesAt(site.url('/'))).toEqual(['basket', 'theme']);
    await visit(tab, site.url('/next'), 'denied');
  });

  test('goes with a switch of account', async () => {
    const users = { alice: 'wonder', bob: 'builder' };
    const login = basicRealm({ control, users });
    const greet = (request, response) => {
      const known = /session=(\w+)/.exec(request.headers.cookie ?? '')?.[1];
      if (known) return reply(request, response, 200, `hello ${known}`);
      if (request.headers.authorization === ALICE) response.setHeader('set-cookie', 'session=alice');
      return login(request, response);
    };
    const site = await serve({ '/': greet }, { host: 'switch.test' });
    await user.save([
      savedLogin(site),
      savedLogin(site, { username: 'bob', password: 'builder', automatic: false }),
    ]);
    const tab = await user.openAsMember(site.url('/'));
    await user.panel.click('Switch to bob');
    await eventually(tab.title).toBe('hello bob');
  });

  test('goes at the first visit, if the server was down at the logout', async () => {
    const site = await serve({ '/': application() }, { host: 'down.test' });
    const tab = await user.logInAt(site.url('/'));
    await visit(tab, (await serve()).url('/'), 'public');
    await site.stop();
    await user.send('logOutOfEverything');
    await site.restart();
    await tab.go(site.url('/'));
    await eventually(tab.title).toBe('denied');
    expect(await cookiesAt(site.url('/'))).toEqual(['basket', 'theme']);
  });
});

test('a site that still lets the user in is named, and its data can be cleared', async () => {
  let isKnown = false;
  const member = (request, response) => {
    isKnown = true;
    reply(request, response, 200, 'hello alice', '<script>localStorage.token ??= Math.random()</script>');
  };
  const login = basicRealm({ control, member });
  const site = await serve(
    { '/': (request, response) => (isKnown ? member : login)(request, response) },
    { host: 'by-address.test' },
  );
  const tab = await user.logInAt(site.url('/'));
  await user.panel.click('Log out');
  await eventually(user.panel.text).toContain('still lets you in');
  expect(await user.panel.text()).not.toMatch(/logged out|asks for a login/i);
  await tab.loaded();
  isKnown = false;
  await user.panel.click('Clear this site’s data');
  await eventually(tab.title).toBe('denied');
  await eventually(user.panel.text).not.toContain('still lets you in');
  await tab.loaded();
  expect(await tab.page.evaluate(() => localStorage.length)).toBe(0);
});

describe.each([
  ['a 401', { control }],
  ['an optional login', { optional: true }],
])('a page that may be cached, after a logout from %s,', (_, realm) => {
  async function loggedOut() {
    const member = (request, response) =>
      reply(
        request,
        response.setHeader('cache-control', 'private, max-age=600'),
        200,
        `member ${request.url}`,
      );
    const site = await serve({ '/': basicRealm({ ...realm, member }) });
    const tab = await user.logInAt(site.url('/'));
    for (const path of ['/first', '/second']) await visit(tab, site.url(path), `member ${path}`);
    await logOut(tab);
    return { site, tab };
  }

  test('does not open from the cache', async () => {
    const { site } = await loggedOut();
    await eventually((await user.open(site.url('/first'))).title).toMatch(/denied|guest/);
  });

  test('does not show by Back', async () => {
    const { site, tab } = await loggedOut();
    site.forget();
    await back(tab);
    await eventually(async () => `${await tab.url()} ${await tab.title()}`).toMatch(/\/first (denied|guest)/);
    expect(site.log.map(({ authorization }) => authorization)).not.toContain(ALICE);
  });
});

describe('an address with a password', () => {
  /** Leaves in the site's log only what Back asked for. */
  async function logOutAndGoBack(site, tab) {
    await logOut(tab);
    await user.caughtUp();
    site.forget();
    await back(tab);
    await eventually(() => site.log.length).toBeGreaterThan(0);
    await user.caughtUp();
  }

  const withLogin = (url) => url.replace('//', '//alice:wonder@');

  test("is not used by its page's own requests after a timeout, and the page stays", async () => {
    const site = await serve({
      '/': basicRealm({ control: ({ url }) => url === '/last' && 'logout-timeout=1' }),
    });
    const tab = await user.openAsMember(withLogin(site.url('/first')));
    const get = (path) =>
      tab.page.evaluate(
        (path) =>
          new Promise((resolve) => {
            const request = new window.XMLHttpRequest();
            request.onloadend = () => resolve(request.status);
            request.open('GET', path);
            request.send();
          }),
        path,
      );
    expect(await get('/last')).toBe(200);
    await eventually(tab.status).not.toMatch(/^Logged in/);
    await user.caughtUp();
    site.forget();
    expect([await get('/data'), await get('/more')]).not.toContain(200);
    expect(site.log.map(({ authorization }) => authorization)).not.toContain(ALICE);
    expect(await tab.title()).toBe('hello alice');
  });

  test('leaves no page in memory for Back, and no address for a reload', async () => {
    const member = (request, response) =>
      reply(
        request,
        response.setHeader('cache-control', 'private, max-age=600'),
        200,
        'hello alice',
        '<a href="next">Next</a>',
      );
    const site = await serve({ '/': basicRealm({ member }) });
    const tab = await user.openAsMember(withLogin(site.url('/first')));
    await (await tab.page.$('a')).click();
    await eventually(tab.url).toContain('/next');
    await tab.loaded();
    await logOutAndGoBack(site, tab);
    await eventually(async () => [await tab.url(), await tab.title()]).toEqual([site.url('/next'), 'denied']);
    await tab.loaded();
    await tab.reload();
    await user.caughtUp();
    expect(site.log.map(({ authorization }) => authorization)).not.toContain(ALICE);
  });

  test.each([
    ['a plain site', {}],
    ['a site that asks for no dialog', { control }],
  ])('logs in at %s; after a logout Back does not, and opening it anew does', async (_, realm) => {
    const site = await serve({ '/': basicRealm(realm) });
    const tab = await user.openAsMember(withLogin(site.url('/first')));
    await tab.go(withLogin(site.url('/second')));
    await eventually(tab.url).toContain('/second');
    await tab.loaded();
    await logOutAndGoBack(site, tab);
    await eventually(tab.title).toBe('denied');
    expect(site.log.map(({ authorization }) => authorization)).not.toContain(ALICE);

    await tab.go(withLogin(site.url('/first')));
    await eventually(tab.title).toBe('hello alice');
    await eventually(tab.status).toMatch(/^Logged in/);
  });
});
