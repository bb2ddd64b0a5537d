// Sites that behave as public bug reports describe.
import { afterEach, describe, expect, test } from 'vitest';
import { eventually, IDLE, isFirefox, useBrowser, visit } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { ALICE, basicHeader, basicRealm, publicPage, reply, savedLogin, serve } from '../support/site.js';
import { waitFor } from '../support/wait.js';

const user = useBrowser();
const control = 'auth-style=non-modal';
const save = (...entries) => user.save(entries);
const rejected = async () => (await user.entries()).filter((entry) => entry.rejectedBy).length;
const attempts = (site, header) => site.log.filter(({ authorization }) => authorization === header);

afterEach(() => user.emptyVault());

/** Answers credentials other than `accepted` in its own way. */
const fussy =
  (refuse, realm, accepted = () => ALICE) =>
  (request, response) =>
    [undefined, accepted()].includes(request.headers.authorization)
      ? realm(request, response)
      : refuse(request, response);
const answering = (status) => (request, response) => reply(request, response, status, `status ${status}`);

describe('prompts', () => {
  test('come one at a time, and only for the tab on show', async () => {
    const names = [1, 2, 3, 4, 5];
    const site = await serve({
      '/': publicPage(names.map((name) => `<iframe src="/${name}/"></iframe>`).join('')),
      ...Object.fromEntries(
        names.map((name) => [`/${name}/`, basicRealm({ realm: `R${name}`, control: 'auth-style=modal' })]),
      ),
    });
    const [behind, front] = [await user.open(), await user.open()];
    await behind.go(site.url('/'));
    await eventually(() => site.log.length).toBeGreaterThan(1);
    await user.caughtUp();
    expect(await user.promptCount()).toBe(0);
    expect((await user.api('tabs.get', front.id)).active).toBe(true);

    await user.api('tabs.update', behind.id, { active: true });
    const answered = new Set();
    while (answered.size < names.length) {
      // The prompt that was just answered may still be there, or close while it is read.
      const { prompt, realm } = await waitFor('the next prompt', async () => {
        const prompt = await user.prompt();
        const [realm] = /R\d/.exec(await prompt.evaluate(() => document.body.innerText));
        return !answered.has(realm) && { prompt, realm };
      });
      expect(await user.promptCount()).toBe(1);
      answered.add(realm);
      await prompt.logIn('alice', 'wonder');
    }
    await eventually(() => attempts(site, ALICE).length).toBe(5);
    await eventually(user.promptCount).toBe(0);
  });

  test.each(['location-when-unauthenticated="/door"', 'auth-style=modal'])(
    'a speculative load with %s changes nothing',
    async (control) => {
      const rules = { prefetch: [{ urls: ['/in/fetched'] }], prerender: [{ urls: ['/in/rendered'] }] };
      const html = `<link rel="prefetch" href="/in/link"><script type="speculationrules">${JSON.stringify(rules)}</script>`;
      const site = await serve({ '/': publicPage(html), '/in/': basicRealm({ control }) });
      const tab = await user.open(site.url('/'));
      await eventually(() => site.log.length).toBeGreaterThanOrEqual(isFirefox ? 2 : 4);
      await user.caughtUp();
      expect([await tab.url(), await tab.status(), await user.promptCount()]).toEqual([
        site.url('/'),
        expect.stringMatching(IDLE),
        0,
      ]);
      expect(site.sentTo('/door')).toEqual([]);
    },
  );
});

describe('a password is judged rightly', () => {
  test('when the first request that carries it is a long poll', async () => {
    const site = await serve({ '/in/': basicRealm(), '/in/poll': basicRealm({ member: () => {} }) });
    await save(savedLogin(site));
    const tab = await user.open(site.url('/'));
    await eventually(tab.text).toBe('public');
    await tab.page.evaluate(() => void fetch('/in/poll'));
    await eventually(() => site.sentTo('/in/poll')).toContain(ALICE);
    const start = Date.now();
    expect(await Promise.all([tab.fetch('/in/a'), tab.fetch('/in/b')])).toEqual(
      Array(2).fill('200 hello alice'),
    );
    expect(Date.now() - start).toBeLessThan(4000);
    expect(
      site
        .signed()
        .map(({ path }) => path)
        .sort(),
    ).toEqual(['/in/a', '/in/b', '/in/poll']);
  });

  test.each([
    ['Basic', basicRealm],
    ['Digest', digestRealm],
  ])('when 30 fetches get a %s challenge at once', async (_, realm) => {
    const site = await serve({ '/many': realm() });
    const [entry] = await save(savedLogin(site, { password: 'wrong' }));
    const tab = await user.open(site.url('/'));
    await eventually(tab.text).toBe('public');
    await tab.fetchMany(30).catch(() => {});
    await eventually(rejected).toBe(1);
    await user.caughtUp();
    expect(site.signed()).toHaveLength(1);

    await user.change(entry, { password: 'wonder' });
    expect(await tab.fetchMany(30)).toEqual(Array(30).fill('hello alice'));
  });

  test('when a Digest server changes its nonce and does not say stale', async () => {
    const realm = digestRealm({ saysStale: false });
    const site = await serve({ '/': realm });
    await save(savedLogin(site));
    const tab = await user.openAsMember(site.url('/'));
    for (let round = 0; round < 3; round++) {
      realm.expireNonces();
      expect(await tab.fetchMany(10)).toEqual(Array(10).fill('hello alice'));
    }
    realm.expireNonces();
    await visit(tab, site.url('/next'), 'hello alice');
    expect([await rejected(), await user.promptCount()]).toEqual([0, 0]);
  });

  test.each([{}, { optional: true }])(
    'when the user edits or deletes the saved login: %o',
    async (options) => {
      const users = { alice: 'wonder' };
      const site = await serve({ '/': basicRealm({ ...options, users, control }) });
      const [entry] = await save(savedLogin(site));
      const tab = await user.openAsMember(site.url('/'));
      users.alice = 'changed';
      site.forget();
      await user.change(entry, { password: 'changed' });
      await visit(tab, site.url('/next'), 'hello alice');
      expect([attempts(site, ALICE), await rejected()]).toEqual([[], 0]);

      await user.send('editEntries', { remove: [entry.id] });
      await visit(tab, site.url('/last'), options.optional ? 'guest' : 'denied');
      expect(site.sentTo('/last').filter(Boolean)).toEqual([]);
    },
  );

  test('when a refusal has no challenge', async () => {
    const users = { alice: 'wonder' };
    const site = await serve({
      '/': fussy(answering(401), basicRealm({ users, control }), () => basicHeader('alice', users.alice)),
    });
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, 'alice', 'wrong');
    await eventually(user.panel.text).toContain('was not accepted');
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.title).toBe('hello alice');
    expect(attempts(site, basicHeader('alice', 'wrong'))).toHaveLength(1);

    users.alice = 'changed';
    await visit(tab, site.url('/next'), 'status 401');
    await eventually(user.panel.text).toContain('was not accepted');
    await user.logIn(tab, 'alice', 'changed');
    await eventually(tab.title).toBe('hello alice');
  });

  test('when the application behind the login answers a fetch with a 401 of its own', async () => {
    const site = await serve({
      '/': basicRealm({ control }),
      '/api': basicRealm({ member: answering(401) }),
    });
    const tab = await user.logInAt(site.url('/'));
    expect(await tab.fetch('/api')).toBe('401 status 401');
    await visit(tab, site.url('/next'), 'hello alice');
  });

  test('when two accounts share a realm name', async () => {
    const site = await serve({ '/a/': basicRealm(), '/b/': basicRealm({ users: { bob: 'builder' } }) });
    await save(
      savedLogin(site, { path: '/a/' }),
      savedLogin(site, { path: '/b/', username: 'bob', password: 'builder' }),
    );
    const tab = await user.openAsMember(site.url('/a/'));
    await visit(tab, site.url('/b/'), 'hello bob');
    await visit(tab, site.url('/a/again'), 'hello alice');
    expect([await tab.fetch('/b/data'), await tab.fetch('/a/data')]).toEqual([
      '200 hello bob',
      '200 hello alice',
    ]);
    expect(await rejected()).toBe(0);
  });

  test("when the site's logout page refuses everybody", async () => {
    const site = await serve({ '/': basicRealm({ control }), '/logout': basicRealm({ control, users: {} }) });
    await save(savedLogin(site));
    const tab = await user.openAsMember(site.url('/'));
    await visit(tab, site.url('/logout'), 'denied');
    await eventually(user.panel.text).toContain('You are logged out');
    site.forget();
    await visit(tab, site.url('/again'), 'denied');
    expect([attempts(site, ALICE), await rejected()]).toEqual([[], 0]);
    await user.panel.click('Log in as alice');
    await eventually(tab.title).toBe('hello alice');
  });

  test('when the browser falls back from Negotiate to Basic', async () => {
    const site = await serve({
      '/': (request, response) =>
        request.headers.authorization === ALICE
          ? reply(request, response, 200, 'hello alice')
          : reply(
              request,
              response.setHeader('www-authenticate', ['Negotiate', 'Basic realm="R"']),
              401,
              'denied',
            ),
    });
    await save(savedLogin(site));
    await user.openAsMember(site.url('/'));
    expect(site.sentTo('/')).toEqual([undefined, ALICE]);
  });
});

describe('a realm that differs in each challenge', () => {
  function serveRenaming(more) {
    let count = 0;
    const realm = (request, response) => basicRealm({ realm: `site ${++count}`, ...more })(request, response);
    return serve({
      '/': realm,
      '/gallery': publicPage('<img src="1/a.gif"><img src="2/a.gif"><img src="3/a.gif">'),
    });
  }

  test('stays logged out until the user logs in by hand', async () => {
    const site = await serveRenaming();
    await save(savedLogin(site));
    const tab = await user.openAsMember(site.url('/a/'));
    await visit(tab, site.url('/b/'), 'hello alice');
    site.forget();
    await user.panel.click('Log out');
    await eventually(tab.title).toBe('denied');
    await user.caughtUp();
    await tab.go(site.url('/a/'));
    const prompt = await user.prompt();
    expect(attempts(site, ALICE)).toEqual([]);
    await prompt.click('Log in as alice');
    await eventually(tab.title).toBe('hello alice');
  });

  test('takes a login from the toolbar, after a wrong one', async () => {
    const site = await serveRenaming({ control });
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, 'alice', 'wrong');
    await eventually(user.panel.text).toContain('was not accepted');
    await user.caughtUp();
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.title).toBe('hello alice');
    await visit(tab, site.url('/next'), 'hello alice');
    expect(attempts(site, basicHeader('alice', 'wrong'))).toHaveLength(1);
  });

  test.each(['/', '/gallery'])('gets a wrong saved password once, at %s', async (path) => {
    const site = await serveRenaming({ control });
    await save(savedLogin(site, { password: 'wrong' }));
    const tab = await user.open(site.url(path));
    await eventually(rejected).toBe(1);
    await tab.loaded();
    await visit(tab, site.url('/next'), 'denied');
    expect(attempts(site, basicHeader('alice', 'wrong'))).toHaveLength(1);
  });
});

test.each([400, 403, 200, 500])(
  'after a logout the user can log in again, if a bad header gets a %i',
  async (status) => {
    const site = await serve({
      '/': fussy(answering(status), basicRealm({ control })),
      '/api': publicPage(),
    });
    const tab = await user.logInAt(site.url('/'));
    await tab.page.evaluate(() => cookieStore.set('kept', 'yes'));
    site.forget();
    await user.panel.click('Log out');
    await eventually(tab.title).toBe('denied');
    await eventually(user.rules).toEqual([]);
    await visit(tab, site.url('/next'), 'denied');
    await tab.fetch('/api', { headers: { authorization: 'Bearer own' } });
    expect([attempts(site, ALICE), site.log.at(-1)]).toMatchObject([
      [],
      { authorization: 'Bearer own', cookie: 'kept=yes' },
    ]);
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.title).toBe('hello alice');
  },
);
