// Only what the user did widens where a password goes.
import { afterEach, describe, expect, test } from 'vitest';
import { eventually, intercepts, isFirefox, useBrowser, visit } from '../support/browser.js';
import { secondHostWasAnswered } from '../support/caught-up.js';
import { digestRealm } from '../support/digest-realm.js';
import { mutualSite } from '../support/mutual-site.js';
import { ALICE, basicRealm, publicPage, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
const control = 'auth-style=non-modal';
const save = (...entries) => user.save(entries);
const inMemory = async () =>
  JSON.stringify([await user.api('storage.session.get', null), await user.rules()]);

afterEach(() => user.emptyVault());

describe("a second host's automatic login", () => {
  async function setUp() {
    const nas = await serve({ '/': basicRealm({ control }) }, { host: 'nas.test' });
    await save(savedLogin(nas));
    const html = `<script src="${nas.url('/conf.js')}"></script><img src="${nas.url('/a.gif')}">`;
    const stranger = await serve({ '/own/next': publicPage(html, 'next') }, { host: 'stranger.test' });
    return { nas, stranger };
  }

  async function expectUnsigned(tab, { nas, stranger }) {
    await eventually(tab.status).toBe('Logged in');
    await tab.loaded();
    await visit(tab, stranger.url('/own/next'), 'next');
    await secondHostWasAnswered(user);
    expect([nas.sentTo('/conf.js').length > 0, nas.signed()]).toEqual([true, []]);
  }

  test.each([
    ['a script', (to) => publicPage(`<script>location = '${to}'</script>`)],
    ['a redirect', (to) => (_request, response) => response.writeHead(302, { location: to }).end()],
  ])('is not set off by a page that logged itself in through %s', async (_, move) => {
    const sites = await setUp();
    const { stranger } = sites;
    stranger.routes['/start'] = move(stranger.url('/own/').replace('//', '//x:y@'));
    stranger.routes['/own/'] = basicRealm({ users: { x: 'y' } });
    await expectUnsigned(await user.open(stranger.url('/start')), sites);
  });

  test("is not set off by a page that only pretends that the browser's dialog was answered", async () => {
    const sites = await setUp();
    const { stranger } = sites;
    stranger.routes['/own/ask'] = basicRealm();
    const tab = await user.open(stranger.url('/own/'));
    await eventually(tab.text).toBe('public');
    await tab.page.evaluate(
      () => void document.body.append(Object.assign(document.createElement('iframe'), { src: 'ask' })),
    );
    await eventually(async () => (await user.send('tabPanel', tab.id)).fromDialog).toBeDefined();
    stranger.routes['/own/ask'] = publicPage();
    const other = await user.open(stranger.url('/own/'));
    await eventually(other.text).toBe('public');
    await other.fetch('ask', isFirefox ? { headers: { authorization: `Basic ${btoa('x:y')}` } } : {});
    await expectUnsigned(other, sites);
  });

  test('is not set off by a page for which the user has another login', async () => {
    const sites = await setUp();
    sites.stranger.routes['/own/'] = basicRealm({ control });
    await expectUnsigned(await user.logInAt(sites.stranger.url('/own/')), sites);
  });

  test.each([
    ['one origin', (camera) => camera.origin],
    ['a range', (camera) => `http://127.0.0.0/24:${camera.port}`],
  ])("shows a camera on another port of the page's host, saved for %s", async (_, originOf) => {
    const camera = await serve({ '/': basicRealm() });
    const site = await serve({ '/': publicPage(`<img src="${camera.url('/a.gif')}">`) });
    await save(savedLogin({ origin: originOf(camera) }));
    const tab = await user.open(site.url('/'));
    await eventually(tab.text).toBe('public');
    await eventually(() => tab.page.evaluate(() => document.images[0].naturalWidth)).toBe(1);
  });
});

describe("a saved login's path", () => {
  const beyond = (site) => site.signed().filter(({ path }) => !/^\/team(\/(?!open\/)|$)/.test(path));

  test.each([
    ['automatic Basic', true, () => basicRealm({ optional: true })],
    ['Basic that the user picks', false, () => basicRealm({ optional: true })],
    ['automatic Digest', true, () => digestRealm({ optional: true })],
  ])('bounds all that Vestibule signs: %s', async (_, automatic, realm) => {
    const site = await serve({ '/': realm() });
    await save(
      savedLogin(site, { path: '/team', automatic }),
      savedLogin(site, { path: '/team/open/', ignore: true, automatic: false }),
    );
    const tab = await user.open(site.url('/team'));
    if (!automatic) await user.panel.click('Log in as alice');
    await eventually(tab.title).toBe('hello alice');
    await visit(tab, site.url('/team/a'), 'hello alice');
    expect(await tab.fetch('/~bob/data')).toBe('200 guest');
    for (const path of ['/~bob/page', '/teams', '/team/open/page']) await visit(tab, site.url(path), 'guest');
    await eventually(tab.status).toBe('Login offered');
    expect(beyond(site)).toEqual([]);
  });

  test('holds for a login that is active when the path is added', async () => {
    const site = await serve({ '/': basicRealm({ optional: true }) });
    const [entry] = await save(savedLogin(site));
    const tab = await user.openAsMember(site.url('/team'));
    await user.change(entry, { path: '/team' });
    await visit(tab, site.url('/~bob/page'), 'guest');
    expect(beyond(site)).toEqual([]);
  });

  test("has the browser's wider rule said beside its field", async () => {
    const options = await user.openPage('options');
    await options.click('Add login');
    await options.fill('address', 'a.test');
    await options.fill('path', '/team');
    await eventually(options.text).toContain('the browser sends it too');
  });
});

describe('locked logins', () => {
  async function lockWith(...entries) {
    await save(...entries);
    await user.send('setPassphrase', 'correct horse');
  }

  test('warn of a weaker scheme once they are unlocked, and the saved scheme stays', async () => {
    const site = await serve({ '/': basicRealm({ control: 'auth-style=modal' }) });
    await lockWith(savedLogin(site, { scheme: 'mutual', automatic: false }));
    await user.send('lock');
    const tab = await user.open(site.url('/'));
    const prompt = await user.prompt();
    await prompt.fill('passphrase', 'correct horse');
    await prompt.click('Unlock');
    await eventually(prompt.text).toContain('Log in as alice');
    expect([await prompt.text(), site.signed()]).toEqual([expect.stringContaining('Basic is weaker'), []]);
    await prompt.click('Log in as alice');
    await eventually(tab.status).toBe('Logged in');
    await user.caughtUp();
    expect(await user.entries()).toMatchObject([{ scheme: 'mutual' }]);
  });

  test("sign no more and leave no password in memory, and the browser's own login can be ended", async () => {
    const [optional, plain] = [
      await serve({ '/': basicRealm({ optional: true }) }),
      await serve({ '/': basicRealm() }),
    ];
    const proving = intercepts ? [await mutualSite()] : [];
    await lockWith(...[optional, plain, ...proving].map((site) => savedLogin(site)));
    for (const site of proving) await user.openAsMember(site.url('/in/'));
    const [browsers, ours] = [
      await user.openAsMember(plain.url('/')),
      await user.openAsMember(optional.url('/')),
    ];
    const options = await user.openPage('options');
    await options.click('Protection');
    await options.click('Lock now');
    await eventually(options.text).toContain('1 login is still active');
    await eventually(inMemory).not.toMatch(new RegExp(`wonder|${ALICE.slice(6)}|"pi"`));
    expect([await ours.fetch('/data'), await browsers.fetch('/data')]).toEqual([
      '200 guest',
      '200 hello alice',
    ]);

    await options.click('Log out of everything');
    await eventually(browsers.title).toBe('denied');
    await user.send('unlock', 'correct horse');
    await visit(ours, optional.url('/again'), 'hello alice');
  });

  test("lock on time, however often a pattern's hosts refuse them", async () => {
    const site = await serve({ '/': basicRealm({ control, users: {} }) });
    await lockWith(savedLogin({ origin: 'http://*.example.test:*' }));
    const lockTime = async () => (await user.api('storage.session.get', 'unlocked')).unlocked.lockAt;
    const before = await lockTime();
    await user.open(`http://new.example.test:${site.port}/`);
    await eventually(async () => (await user.entries())[0].rejectedBy).toHaveLength(1);
    expect(await lockTime()).toBe(before);
  });
});
