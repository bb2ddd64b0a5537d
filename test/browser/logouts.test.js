// A logout is final until the user acts, and takes the user nowhere that they did not want to go.
import { afterEach, describe, expect, test } from 'vitest';
import { eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { ALICE, basicRealm, publicPage, savedLogin, serve } from '../support/site.js';
import { sleep } from '../support/wait.js';

const user = useBrowser();
const control = 'auth-style=non-modal';
const asAlice = (site) => site.log.filter(({ authorization }) => authorization === ALICE);
const withPassword = (url, userinfo = 'alice:wonder') => url.replace('//', `//${userinfo}@`);

afterEach(() => user.emptyVault());

describe('an address with a password in it', () => {
  const users = { alice: 'wonder', bob: 'builder' };
  const moving = basicRealm({
    member: (_request, response) => response.writeHead(302, { location: '/home' }).end(),
  });

  test.each(['/', '/#part', '/moves'])('does not log in again at the logout: %s', async (path) => {
    const site = await serve({ '/': basicRealm(), '/moves': moving });
    const tab = await user.open(withPassword(site.url(path)));
    await eventually(user.panel.text).toContain('Logged in as alice');
    await tab.loaded();
    site.forget();
    await user.panel.click('Log out');
    await eventually(tab.title).toBe('denied');
    await user.caughtUp();
    expect([await tab.status(), await tab.url(), asAlice(site)]).toEqual([
      'Login needed',
      expect.not.stringContaining('wonder'),
      [],
    ]);
  });

  test('does not take the place of the next user', async () => {
    const site = await serve({ '/': basicRealm({ users }) });
    const tab = await user.open(withPassword(site.url('/')));
    await eventually(user.panel.text).toContain('Logged in as alice');
    await tab.loaded();
    await user.panel.click('Switch user');
    await user.panel.logIn('bob', 'builder');
    await eventually(tab.title).toBe('hello bob');
    site.forget();
    expect([await tab.fetch(site.url('/data')), asAlice(site)]).toEqual(['200 hello bob', []]);
  });
});

test('a page that makes itself ever new logins with huge realms takes bounded room', async () => {
  const own = await serve({ '/': basicRealm({ control }) });
  const tab = await user.logInAt(own.url('/'));
  const rounds = 40;
  const site = await serve({}, { host: 'greedy.test' });
  site.routes['/'] = (request, response) => {
    const round = Number(request.url.split('/')[1]);
    const next = withPassword(site.url(`/${round + 1}/`), 'u:p');
    const html = round < rounds ? `<script>setTimeout(() => location = '${next}', 30)</script>` : '';
    basicRealm({ realm: `${round} ${'x'.repeat(15_000)}`, users: { u: 'p' }, html })(request, response);
  };
  const greedy = await user.open(withPassword(site.url('/1/'), 'u:p'));
  await eventually(greedy.url, 40_000).toContain(`/${rounds}/`);
  await user.caughtUp();
  expect(JSON.stringify(await user.api('storage.session.get', null)).length).toBeLessThan(1_010_000);
  expect(await tab.status()).toBe('Logged in');
});

test.each([{ optional: true }, { control }])(
  'a logout works while nothing can be stored: %o',
  async (options) => {
    const site = await serve({ '/': basicRealm(options) });
    await user.save([savedLogin(site)]);
    const tab = await user.openAsMember(site.url('/'));
    await eventually(user.panel.text).toContain('Logged in as');
    const free = await user.fillStorage();
    try {
      site.forget();
      await user.panel.click('Log out');
      await eventually(tab.title).toMatch(/guest|denied/);
      await eventually(user.rules).toEqual([]);
    } finally {
      await free();
    }
    await eventually(async () => (await user.api('storage.session.get', 'tabs')).tabs).toBeDefined();
    await user.stopBackground();
    await visit(tab, site.url('/after'), options.optional ? 'guest' : 'denied');
    expect(asAlice(site)).toEqual([]);
  },
);

test.skipIf(isFirefox)(
  "a tab that showed Chrome's dialog asks once after a logout in another tab",
  async () => {
    const site = await serve({ '/': basicRealm() });
    const first = await user.open(site.url('/first'));
    await user.answerDialog('alice', 'wonder');
    await eventually(first.status).toBe('Logged in');
    await user.save([savedLogin(site)]);
    const second = await user.openAsMember(site.url('/second'));
    await user.panel.click('Log out');
    await eventually(second.title).toBe('denied');
    await user.api('tabs.update', first.id, { active: true });
    await user.caughtUp();
    expect(await user.promptCount()).toBe(0);
    await user.desktop.press('Escape');
    await eventually(first.title).toBe('denied');
    await user.caughtUp();
    expect(await user.promptCount()).toBe(0);
  },
);

test("the reload that ends a logout does not undo the user's own navigation", async () => {
  // An eviction from the background, or in Firefox nothing at all, lies between the logout and the reload.
  const realm = basicRealm({ control });
  const site = await serve({ '/': realm });
  const elsewhere = await serve({ '/': (...exchange) => setTimeout(publicPage(), 2500, ...exchange) });
  const tabs = [await user.logInAt(site.url('/one')), await user.openAsMember(site.url('/two'))];
  site.routes['/'] = (...exchange) => setTimeout(realm, 1000, ...exchange);
  site.forget();
  await user.panel.click('Log out');
  await eventually(() => site.log.length).toBeGreaterThan(0);
  for (const tab of tabs) await tab.go(elsewhere.url('/'));
  for (const tab of tabs) await eventually(tab.title).toBe('public');
  await user.caughtUp();
  for (const tab of tabs) expect(await tab.url()).toBe(elsewhere.url('/'));
  expect(asAlice(site)).toEqual([]);
});

describe('a logout-timeout that first comes on an image', () => {
  const timed = (options) => basicRealm({ ...options, control: 'logout-timeout=0' });
  async function expectEnded(tab) {
    await tab.addImage('/bye.gif');
    await eventually(tab.status).toMatch(/Login (offered|needed)/);
    await eventually(() => tab.fetch('/data')).toMatch(/guest|denied/);
  }

  test.each([{ optional: true }, {}])("counts on a login's first page: %o", async (options) => {
    const site = await serve({ '/': basicRealm(options), '/bye.gif': timed(options) });
    await user.save([savedLogin(site)]);
    await expectEnded(await user.openAsMember(site.url('/')));
  });

  test.each([true, false])(
    'counts on any page of a site that sends Authentication-Control, optional: %s',
    async (optional) => {
      const site = await serve({ '/': basicRealm({ optional, control }), '/bye.gif': timed({ optional }) });
      const tab = await user.logInAt(site.url('/'));
      for (const path of ['/2', '/3']) await visit(tab, site.url(path), 'hello alice');
      await sleep(1500);
      await expectEnded(tab);
    },
  );
});
