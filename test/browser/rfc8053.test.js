import { describe, expect, test } from 'vitest';
import { eventually, IDLE, isFirefox, useBrowser } from '../support/browser.js';
import { ALICE, basicHeader, basicRealm, publicPage, reply, serve } from '../support/site.js';
import { sleep } from '../support/wait.js';

const user = useBrowser();
const WRONG = basicHeader('alice', 'wrong');
const form = (action) => `<form method="post" action="${action}"><input name="note" value="kept"></form>`;

async function submitFrom(tab) {
  await tab.loaded();
  await tab.page.evaluate(() => void setTimeout(() => document.forms[0].submit()));
}

describe('optional authentication', () => {
  test('a guest sees the page, logs in, and the whole space is signed unasked', async () => {
    const site = await serve(
      {
        '/app/': basicRealm({ optional: true, html: '<img src="a.gif"><script>fetch("early")</script>' }),
      },
      { host: 'example.test' },
    );
    const tab = await user.open(site.url('/app/'));
    await eventually(tab.text).toBe('guest');
    await eventually(tab.status).toBe('Login offered');
    expect(await tab.status()).toBe('Login offered');
    await eventually(user.panel.text).toMatch(
      /example\.test:\d+[\s\S]*The site says Members[\s\S]*not encrypted/,
    );

    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.text).toBe('hello alice');
    await eventually(tab.status).toBe('Logged in');
    await eventually(() => [site.sentTo('/app/a.gif'), site.sentTo('/app/early')]).toEqual([
      [ALICE],
      [ALICE],
    ]);
    expect(await tab.fetch('/app/deep/data')).toBe('200 hello alice');
    expect(await tab.fetch('/outside')).toBe('200 public');
    expect(site.sentTo('/outside')).toEqual([undefined]);

    const second = await user.open(site.url('/app/next'));
    await eventually(second.text).toBe('hello alice');
    expect(site.sentTo('/app/next')).toEqual([ALICE]);
  });

  test('WWW-Authenticate on a 200 is an offer, and Optional-WWW-Authenticate on a 401 is none', async () => {
    const sending = (name, status) => (request, response) =>
      reply(request, response.setHeader(name, 'Basic realm="R"'), status, `status ${status}`);
    const site = await serve({
      '/200': sending('www-authenticate', 200),
      '/401': sending('optional-www-authenticate', 401),
    });
    const tab = await user.open(site.url('/200'));
    await eventually(tab.status).toBe('Login offered');
    await tab.go(site.url('/401'));
    await eventually(tab.text).toBe('status 401');
    await eventually(tab.status).toBe('Nothing to do');
    expect(await tab.status()).toMatch(IDLE);
  });

  test('the same realm in another directory is joined, but a POST there is not repeated', async () => {
    const realm = basicRealm({ optional: true, html: form('/c/post') });
    const site = await serve({ '/a/': realm, '/b/': realm, '/c/': realm });
    const tab = await user.logInAt(site.url('/a/'));
    await tab.go(site.url('/b/#part'));
    await eventually(() => site.sentTo('/b/')).toEqual([undefined, ALICE]);
    await eventually(tab.text).toBe('hello alice');
    await submitFrom(tab);
    await eventually(tab.text).toBe('guest');
    await user.caughtUp();
    expect(site.sentTo('/c/post')).toEqual([undefined]);
    await eventually(user.panel.text).toContain('went without your login');
  });

  test.each([{ optional: true }, { control: 'auth-style=non-modal' }])(
    'a wrong password is sent once, reported and forgotten: %o',
    async (options) => {
      const site = await serve({ '/': basicRealm(options) });
      const tab = await user.open(site.url('/'));
      await eventually(tab.status).toMatch(/Login (offered|needed)/);
      await user.logIn(tab, 'alice', 'wrong');
      await eventually(user.panel.text).toContain('was not accepted');
      await eventually(tab.status).toBe('Login failed');
      expect(await user.panel.value('password')).toBe('');
      await user.caughtUp();
      expect(await user.promptCount()).toBe(0);
      await eventually(() => tab.fetch('/again')).toMatch(/guest|denied/);
      expect(site.signed().map(({ authorization }) => authorization)).toEqual([WRONG]);
      expect(JSON.stringify(await user.api('storage.session.get', null))).not.toContain('wrong');

      await user.logIn(tab, 'alice', 'wonder');
      await eventually(tab.text).toBe('hello alice');
    },
  );
});

describe('auth-style', () => {
  test('non-modal shows the 401, with the username filled in and editable', async () => {
    const site = await serve({
      '/': basicRealm({ control: "auth-style=non-modal, username*=UTF-8''Ren%C3%A9e" }),
    });
    const tab = await user.open(site.url('/'));
    await eventually(tab.text).toBe('denied');
    await eventually(tab.status).toBe('Login needed');
    await eventually(() => user.panel.value('username')).toBe('Renée');
    expect(await user.panel.focused()).toBe('password');
    expect(await user.promptCount()).toBe(0);
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.text).toBe('hello alice');
  });

  test('modal holds a POST through a wrong password, and it keeps its body', async () => {
    const site = await serve({
      '/': publicPage(form('/in/post')),
      '/in/': basicRealm({ control: 'username=alice' }),
    });
    const tab = await user.open(site.url('/'));
    await eventually(tab.title).toBe('public');
    await submitFrom(tab);
    const prompt = await user.prompt();
    expect(await prompt.text()).toContain(site.origin);
    await prompt.logIn(undefined, 'wrong');
    await eventually(prompt.text).toContain('was not accepted');
    expect(await tab.title()).not.toBe('denied');
    await prompt.logIn(undefined, 'wonder');
    await eventually(tab.text).toBe('hello alice note=kept');
    await eventually(user.promptCount).toBe(0);
    expect(site.sentTo('/in/post')).toEqual([undefined, WRONG, ALICE]);
  });

  test("cancelling, or closing the prompt, shows the 401's body", async () => {
    const site = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
    const tab = await user.open(site.url('/'));
    await (await user.prompt()).click('Cancel');
    await eventually(tab.text).toBe('denied');
    await eventually(tab.status).toBe('Login needed');
    await eventually(user.promptCount).toBe(0);

    const second = await user.open(site.url('/two'));
    await user.prompt();
    await user.api(
      'windows.remove',
      (await user.api('windows.getAll', {})).find(({ type }) => type === 'popup').id,
    );
    await eventually(second.text).toBe('denied');
    expect(site.log.map(({ path }) => path)).toEqual(['/', '/two']);
  });

  test('parallel challenges share one prompt, and a wrong password costs one attempt', async () => {
    const frames = [1, 2, 3, 4].map((number) => `<iframe src="/in/${number}"></iframe>`).join('');
    const site = await serve({
      '/': publicPage(frames),
      '/in/': basicRealm({ control: 'auth-style=modal' }),
    });
    const [framing, other] = [await user.open(), await user.open()];
    await other.go(site.url('/in/tab'));
    const prompt = await user.prompt();
    await framing.go(site.url('/'));
    await eventually(() => site.log.length).toBeGreaterThan(2);
    await user.caughtUp();
    expect(await user.promptCount()).toBe(1);
    await prompt.logIn('alice', 'wrong');
    await eventually(prompt.text).toContain('was not accepted');
    await user.caughtUp();
    expect(site.signed()).toHaveLength(1);
    await prompt.logIn('alice', 'wonder');
    const served = () =>
      new Set(site.log.filter(({ authorization }) => authorization === ALICE).map(({ path }) => path));
    await eventually(() => served().size).toBe(5);
    await eventually(other.text).toBe('hello alice');
  });

  test("sub-resources and other origins' frames raise no prompt", async () => {
    const realm = basicRealm({ control: 'auth-style=modal' });
    const foreign = await serve({ '/': realm });
    const site = await serve({
      '/': publicPage(`<img src="/in/a.gif"><iframe src="${foreign.url('/')}"></iframe>`),
      '/in/': realm,
    });
    const tab = await user.open(site.url('/'));
    await eventually(() => [site.sentTo('/in/a.gif'), foreign.sentTo('/')]).toEqual([
      [undefined],
      [undefined],
    ]);
    await tab.loaded();
    await eventually(tab.status).toBe('Login needed');
    expect(await tab.fetch('/in/data')).toBe('401 denied');
    expect(await user.promptCount()).toBe(0);
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(() => site.sentTo('/in/a.gif')).toContain(ALICE);
  });

  test('an entry for another realm does not count', async () => {
    const realm = basicRealm();
    const site = await serve({
      '/': (request, response) =>
        realm(
          request,
          response.setHeader('authentication-control', 'Basic realm="Other", no-auth=true, username=root'),
        ),
    });
    await user.open(site.url('/'));
    expect(await (await user.prompt()).value('username')).toBe('');
  });
});

describe('no-auth and location-when-unauthenticated', () => {
  test('no-auth wins, and offers nothing', async () => {
    const site = await serve({
      '/in': basicRealm({ control: 'no-auth=true, location-when-unauthenticated="/welcome"' }),
    });
    const tab = await user.open(site.url('/in'));
    await eventually(tab.text).toBe('denied');
    await user.caughtUp();
    expect([await tab.status(), await user.promptCount(), site.sentTo('/welcome')]).toEqual([
      expect.stringMatching(IDLE),
      0,
      [],
    ]);
  });

  test('a guest is sent on with a GET, and a member is not', async () => {
    const control = 'location-when-unauthenticated="../door/"';
    const site = await serve({
      '/door/': basicRealm({ optional: true, guestHtml: form('/in/page') }),
      '/in/': basicRealm({ control }),
    });
    const tab = await user.open(site.url('/door/first'));
    await eventually(tab.title).toBe('guest');
    await submitFrom(tab);
    await eventually(tab.url).toBe(site.url('/door/'));
    expect(site.log.map(({ method, path }) => `${method} ${path}`)).toEqual([
      'GET /door/first',
      'POST /in/page',
      'GET /door/',
    ]);

    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.title).toBe('hello alice');
    await tab.go(site.url('/in/page'));
    await eventually(() => site.sentTo('/in/page').at(-1)).toBe(ALICE);
    await eventually(tab.url).toBe(site.url('/in/page'));
  });

  test('a loop is cut, and other URL schemes are not followed', async () => {
    const to = (location) =>
      basicRealm({ control: `auth-style=non-modal, location-when-unauthenticated="${location}"` });
    const site = await serve({
      '/a': to('/b'),
      '/b': to('/a'),
      '/script': to('javascript:document.title=1'),
      '/file': to('file:///'),
    });
    const tab = await user.open(site.url('/a'));
    await eventually(() => site.log.length).toBe(3);
    for (const path of ['/script', '/file']) {
      await user.caughtUp();
      await tab.go(site.url(path));
      await eventually(tab.url).toBe(site.url(path));
      await eventually(tab.title).toBe('denied');
    }
    expect(site.log.map(({ path }) => path)).toEqual(['/a', '/b', '/a', '/script', '/file']);
  });
});

describe('logout', () => {
  test.each([{ optional: true }, { control: 'auth-style=non-modal' }])(
    'reloads every tab as a guest, and Back does not sign in: %o',
    async (options) => {
      const site = await serve({ '/': basicRealm(options) });
      const first = await user.logInAt(site.url('/one'));
      const second = await user.open(site.url('/two'));
      await eventually(second.text).toBe('hello alice');
      await second.page.evaluate(() => void setTimeout(() => location.assign('/three'), 50));
      await eventually(second.url).toBe(site.url('/three'));
      await eventually(second.status).toBe('Logged in');
      await second.loaded();
      await eventually(user.panel.focused).toBe('Log out');

      site.forget();
      await user.panel.click('Log out');
      for (const tab of [first, second]) {
        await eventually(tab.text).toMatch(/guest|denied/);
        await eventually(tab.status).toMatch(/Login (offered|needed)/);
      }
      await second.loaded();
      await second.page.evaluate(() => void setTimeout(() => history.back()));
      await eventually(second.url).toBe(site.url('/two'));
      await eventually(second.status).toMatch(/Login (offered|needed)/);
      await eventually(() => second.fetch('/data')).toMatch(/guest|denied/);
      expect(site.log.filter(({ authorization }) => authorization === ALICE)).toEqual([]);
      expect(await user.rules()).toEqual([]);
    },
  );

  test('forgets first, then goes to location-when-logout', async () => {
    const site = await serve({
      '/app/': basicRealm({ optional: true, control: 'location-when-logout="bye"' }),
    });
    const tab = await user.logInAt(site.url('/app/home'));
    await user.panel.click('Log out');
    await eventually(tab.url).toBe(site.url('/app/bye'));
    expect(site.sentTo('/app/bye')).toEqual([undefined]);
  });

  test('leaves the result of a POST as it is', async () => {
    const site = await serve({ '/': basicRealm({ optional: true, html: form('/post') }) });
    const tab = await user.logInAt(site.url('/'));
    await submitFrom(tab);
    await eventually(tab.text).toBe('hello alice note=kept');
    await user.panel.click('Log out');
    await eventually(tab.status).toBe('Login offered');
    await user.caughtUp();
    expect(await tab.text()).toBe('hello alice note=kept');
    expect(site.sentTo('/post')).toEqual([ALICE]);
    expect(await tab.fetch('/data')).toBe('200 guest');
  });

  test('lists all logins, and logs out of everything', async () => {
    const sites = [
      await serve({ '/': basicRealm({ optional: true }) }),
      await serve({ '/': basicRealm({ optional: true }) }),
    ];
    const tabs = [await user.logInAt(sites[0].url('/')), await user.logInAt(sites[1].url('/'))];
    await eventually(user.panel.text).toContain('Logged in to 1 other site');
    await user.panel.unfold({ label: 'Log out of everything' });
    await eventually(user.panel.text).toMatch(new RegExp(`1 other site\\s+${sites[0].origin}`));
    await user.panel.click('Log out of everything');
    for (const tab of tabs) await eventually(tab.text).toBe('guest');
  });
});

describe('logout-timeout', () => {
  const timeouts = (request) => {
    const seconds = /timeout=(\d+)/.exec(request.url)?.[1];
    return seconds && `logout-timeout=${seconds}`;
  };

  test('0 logs out at once', async () => {
    const site = await serve({ '/': basicRealm({ optional: true, control: timeouts }) });
    const tab = await user.logInAt(site.url('/'));
    await tab.go(site.url('/?timeout=0'));
    await eventually(tab.status).toBe('Login offered');
    await eventually(() => tab.fetch('/data')).toBe('200 guest');
  });

  test.runIf(isFirefox).each([
    ['an optional login', true, '/'],
    ['a login that the browser signs, once a page has set one', false, '/?timeout=3600'],
  ])("an image's value counts for %s", async (_, optional, path) => {
    const control = (request) => ['auth-style=non-modal', timeouts(request)].filter(Boolean).join(', ');
    const site = await serve({ '/': basicRealm({ optional, control }) });
    const tab = await user.logInAt(site.url(path));
    await tab.addImage('/a.gif?timeout=0');
    await eventually(tab.status).toMatch(/Login (offered|needed)/);
    expect(await tab.fetch('/data')).toMatch(/guest|denied/);
  });

  test("a fetch's value replaces the old, shows as time left, and holds to the second", async () => {
    const site = await serve({ '/': basicRealm({ optional: true, control: timeouts }) });
    const tab = await user.logInAt(site.url('/?timeout=3600'));
    await eventually(user.panel.text).toMatch(/Logs out in (1:00:00|59:\d\d)/);
    await tab.fetch('/?timeout=2');
    await tab.fetch('/?timeout=3');
    const start = Date.now();
    await eventually(user.panel.text).toMatch(/Logs out in 0:0[123]/);
    while ((await tab.fetch('/data')) === '200 hello alice' && Date.now() - start < 6000) await sleep(50);
    expect(Date.now() - start).toBeGreaterThan(2500);
    expect(Date.now() - start).toBeLessThan(4000);
    await eventually(user.panel.text).toContain('the time ran out');
    expect(await tab.text()).toBe('hello alice');
  });
});
