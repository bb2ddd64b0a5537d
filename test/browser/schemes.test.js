import { describe, expect, test } from 'vitest';
import { basic, bearer, createAuth, custom, digest } from '../../src/kit/server/index.ts';
import { eventually, IDLE, intercepts, isFirefox, useBrowser } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { fieldsOf } from '../support/hand.js';
import { basicRealm, deniedPage, guarded, publicPage, serve } from '../support/site.js';

const user = useBrowser();
const control = 'auth-style=non-modal';
const failures = ({ outcomes }) =>
  outcomes.filter((outcome) => outcome === 'wrong' || outcome === 'replayed');

describe('Digest', () => {
  test.each([
    ...['MD5', 'SHA-256', 'SHA-512-256'].flatMap((name) => [
      { algorithm: name },
      { algorithm: `${name}-sess` },
    ]),
    { qop: false },
    { algorithm: 'SHA-256', extra: ', userhash=true' },
    { username: 'søren', password: 'SØREN€' },
    { username: 'søren', password: 'SØREN€', extra: ', charset=UTF-8' },
  ])('logs in and out: %o', async (options) => {
    const { username = 'alice', password = 'wonder' } = options;
    const realm = digestRealm({ ...options, control });
    const site = await serve({ '/': realm });
    const tab = await user.logInAt(site.url('/page?q=1'), username, password);
    // Chrome lacks SHA-512-256, so its standard build can sign page loads only.
    const pagesOnly = !intercepts && options.algorithm?.includes('512');
    expect(await tab.text()).toBe(`hello ${username}`);
    expect(await tab.fetch('/post', { method: 'POST', body: 'x' })).toBe(
      pagesOnly ? '401 denied' : `200 hello ${username} x`,
    );
    if (options.extra?.includes('userhash')) expect(site.sentTo('/post')[0]).not.toContain('alice');
    if (options.extra?.includes('charset') && isFirefox)
      expect(site.sentTo('/post')[0]).toContain("username*=UTF-8''s%C3%B8ren");
    await user.panel.click('Log out');
    await eventually(tab.text).toBe('denied');
    await eventually(() => tab.fetch('/after')).toBe('401 denied');
    expect(site.sentTo('/after').filter(Boolean)).toEqual([]);
    expect(failures(realm)).toEqual([]);
  });

  test.each([
    ['UTF-8', 'Z\xc3\xbcrich'],
    ['Latin-1', 'Z\xfcrich'],
  ])('a realm in %s shows right and succeeds', async (_, realm) => {
    const site = await serve({ '/': digestRealm({ realm, control }) });
    const tab = await user.logInAt(site.url('/'));
    expect(await tab.text()).toBe('hello alice');
    expect(await user.panel.text()).toContain('Zürich');
  });

  test.each([false, true])(
    'counts stay right under parallel requests, and a stale nonce is no failure (optional: %s)',
    async (optional) => {
      const realm = digestRealm({ control, optional: optional && intercepts });
      const site = await serve({ '/': realm });
      const tab = await user.logInAt(site.url('/'));
      expect(await tab.fetchMany(50)).toEqual(Array(50).fill('hello alice'));
      realm.expireNonces();
      expect(await tab.fetchMany(50)).toEqual(Array(50).fill('hello alice'));
      realm.expireNonces();
      await tab.go(site.url('/next'));
      await eventually(() => site.log.at(-1)).toMatchObject({ path: '/next', status: 200 });
      await eventually(tab.status).toBe('Logged in');
      expect(realm.outcomes).toContain('stale');
      // Chrome's own Digest now and then repeats a count after a stale nonce, also with no extension.
      const chromeSigns = !isFirefox && !(optional && intercepts);
      const ours = failures(realm).filter((outcome) => !(chromeSigns && outcome === 'replayed'));
      expect([ours, await user.promptCount()]).toEqual([[], 0]);
    },
  );

  test.runIf(isFirefox)(
    'a stale nonce leaves Firefox no empty login that would spoil an optional one',
    async () => {
      const realm = digestRealm({ optional: true });
      const site = await serve({ '/': realm });
      const tab = await user.logInAt(site.url('/'));
      realm.expireNonces();
      expect(await tab.fetch('/stale', { redirect: 'error' })).toBe('200 hello alice');
      expect(await tab.fetch('/next')).toBe('200 hello alice');
      await user.panel.click('Log out');
      await eventually(tab.text).toBe('guest');
      expect([await tab.fetch('/last'), site.sentTo('/last'), failures(realm)]).toEqual([
        '200 guest',
        [undefined],
        [],
      ]);
    },
  );

  test('an optional login works page after page, and times out', async () => {
    const site = await serve({
      '/': digestRealm({ optional: true }),
      '/bye': digestRealm({ optional: true, control: 'logout-timeout=0' }),
    });
    const tab = await user.logInAt(site.url('/'));
    await tab.go(site.url('/next#part'));
    await eventually(() => site.sentTo('/next').at(-1)).toMatch(/^Digest/);
    await eventually(tab.text).toBe('hello alice');
    await tab.loaded();
    // Standard Chrome can sign one page load at a time, and no fetch.
    expect(await tab.fetch('/data')).toBe(intercepts ? '200 hello alice' : '200 guest');
    await tab.go(site.url('/bye'));
    await eventually(() => site.log.at(-1)).toMatchObject({
      path: '/bye',
      status: 200,
      authorization: expect.any(String),
    });
    await eventually(tab.status).toBe('Login offered');
    await eventually(user.rules).toEqual([]);
  });

  test('a wrong password costs one attempt on an optional page', async () => {
    const realm = digestRealm({ optional: true, control });
    const tab = await user.open((await serve({ '/': realm })).url('/'));
    await eventually(tab.status).toBe('Login offered');
    await user.logIn(tab, 'alice', 'wrong');
    await eventually(user.panel.text).toContain('was not accepted');
    await user.caughtUp();
    expect(failures(realm)).toEqual(['wrong']);
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.text).toBe('hello alice');
  });

  test.runIf(isFirefox)(
    'after a 401 it follows nextnonce and domain, but signs nothing that Firefox would not',
    async () => {
      const realm = digestRealm({ control, rotate: true, extra: ', domain="/app/ /more/"' });
      const site = await serve({ '/app/': realm, '/more/': realm });
      const tab = await user.logInAt(site.url('/app/'));
      const { nextnonce } = realm;
      expect(await tab.fetch('data')).toBe('200 hello alice');
      expect(site.sentTo('/app/data')).toEqual([expect.stringContaining(nextnonce)]);
      expect(await tab.fetch('anonymous', { credentials: 'omit' })).toBe('401 denied');
      realm.expireNonces();
      expect(await tab.fetch('stale', { redirect: 'error' })).toBe('200 hello alice');
      await tab.go(site.url('/more/'));
      await eventually(() => site.log.at(-1)).toMatchObject({ path: '/more/', status: 200 });
      expect([site.sentTo('/more/').length, failures(realm)]).toEqual([1, []]);
    },
  );

  test.runIf(isFirefox)('a wrong rspauth ends a login that Firefox signs', async () => {
    const tab = await user.open((await serve({ '/': digestRealm({ control, forge: true }) })).url('/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.title).toBe('This page was blocked');
  });

  test.runIf(intercepts)('follows domain and nextnonce', async () => {
    const realm = digestRealm({
      optional: true,
      rotate: true,
      extra: ', domain="/api/ http://elsewhere.test/"',
    });
    const site = await serve({ '/app/': realm, '/api/': realm });
    const tab = await user.logInAt(site.url('/app/'));
    const { nextnonce } = realm;
    expect(await tab.fetch('/api/data')).toBe('200 hello alice');
    expect(site.sentTo('/api/data')).toEqual([expect.stringMatching(`nonce="${nextnonce}".*nc=00000001`)]);
  });

  test('a wrong rspauth ends the login', async () => {
    const tab = await user.open(
      (await serve({ '/': digestRealm({ optional: true, forge: true }) })).url('/'),
    );
    await eventually(tab.status).toBe('Login offered');
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(user.panel.text).toContain('could not prove');
    expect((await user.send('tabPanel', tab.id)).logins).toEqual([]);
    if (intercepts) await eventually(tab.title).toBe('This page was blocked');
  });
});

describe('tokens', () => {
  const tokens = createAuth({
    realm: 'API',
    page: deniedPage,
    schemes: [bearer((token) => token === 'good.token' && 'alice', { scope: 'read write' })],
  });

  test('Bearer shows scope and error, is non-modal, and signs the space', async () => {
    const site = await serve({ '/': guarded(tokens.required({ control: { authStyle: 'modal' } })) });
    const tab = await user.open(site.url('/'));
    await eventually(tab.text).toBe('denied');
    await eventually(user.panel.text).toMatch(/Scope\s+read write/);
    expect(await fieldsOf(user.panel)).toEqual(['password']);
    await user.logIn(tab, undefined, 'expired');
    await eventually(user.panel.text).toMatch(/Error\s+invalid_token/);
    await user.logIn(tab, undefined, ' Bearer good.token ');
    await eventually(tab.text).toBe('hello alice');
    expect(await tab.fetch('/data')).toBe('200 hello alice');
    expect(site.signed().filter(({ status }) => status === 401)).toHaveLength(1);
    await user.panel.click('Log out');
    await eventually(tab.text).toBe('denied');
  });

  test("a site's own scheme takes parameters, and names a slip in them", async () => {
    const scheme = custom(
      'Example-Token',
      ({ params }) => params.get('key') === 'k' && params.get('hash') === 'h' && 'alice',
    );
    const site = await serve({
      '/': guarded(createAuth({ realm: 'API', page: deniedPage, schemes: [scheme] }).required()),
    });
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, undefined, 'key="k, hash');
    await eventually(user.panel.text).toContain('Enter one token, or pairs');
    expect([await user.panel.value('password'), site.signed()]).toEqual(['key="k, hash', []]);
    await user.logIn(tab, undefined, 'key="k", hash="h"');
    await eventually(tab.text).toBe('hello alice');
    expect(site.sentTo('/').at(-1)).toBe('Example-Token key="k", hash="h"');
  });

  test.runIf(isFirefox)('a fetch that cannot be repeated is reported, and works the next time', async () => {
    const site = await serve({ '/': guarded(tokens.required()) });
    const tab = await user.open(site.url('/a/'));
    await eventually(tab.status).toBe('Login needed');
    await user.logIn(tab, undefined, 'good.token');
    await eventually(tab.text).toBe('hello alice');
    await tab.page.evaluate(() => void fetch('/b/first', { redirect: 'error' }).catch(() => {}));
    await eventually(user.panel.text).toContain('went without your login');
    expect(await tab.fetch('/b/next', { redirect: 'error' })).toBe('200 hello alice');
  });

  test('a page that handles its own tokens is left alone', async () => {
    const site = await serve({
      '/': publicPage(),
      '/api/': guarded(tokens.required()),
      '/door': basicRealm({ optional: true }),
    });
    const tab = await user.open(site.url('/door'));
    await eventually(tab.status).toBe('Login offered');
    await tab.go(site.url('/'));
    await eventually(tab.text).toBe('public');
    expect(await tab.fetch('/api/x')).toMatch(/^401/);
    expect(await tab.fetch('/api/x', { headers: { authorization: 'Bearer good.token' } })).toBe(
      '200 hello alice',
    );
    await user.caughtUp();
    expect([await tab.status(), await user.promptCount()]).toEqual([expect.stringMatching(IDLE), 0]);
  });
});

describe('several challenges', () => {
  const byBasic = basic((name, password) => password === 'wonder' && name);
  const byDigest = digest((name) => ({ user: name, password: 'wonder' }));
  const route = (schemes, control) =>
    guarded(createAuth({ realm: 'Both', page: deniedPage, schemes, control }).required());

  test('the strongest is preselected, and the user may choose another after a warning', async () => {
    const site = await serve({ '/': route([byBasic, byDigest], { authStyle: 'non-modal' }) });
    const tab = await user.logInAt(site.url('/'));
    expect(site.sentTo('/').at(-1)).toMatch(/^Digest/);
    await user.panel.click('Log out');
    await eventually(tab.text).toBe('denied');
    await user.panel.fill('challenge', 'Basic');
    await eventually(user.panel.text).toContain('Basic is weaker');
    await user.logIn(tab, 'alice', 'wonder');
    await eventually(tab.text).toBe('hello alice');
    expect(site.sentTo('/').at(-1)).toMatch(/^Basic/);
  });

  test('a space that drops from Digest to plain Basic gets a warning, and nothing is sent', async () => {
    const site = await serve({ '/': route([byDigest], { authStyle: 'non-modal' }) });
    const tab = await user.logInAt(site.url('/'));
    site.routes['/'] = route([byBasic]);
    await tab.reload();
    await eventually((await user.prompt()).text).toContain('Basic is weaker');
    expect(site.log.filter(({ authorization }) => authorization?.startsWith('Basic'))).toEqual([]);
  });
});
