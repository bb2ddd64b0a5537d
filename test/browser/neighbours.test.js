// Another extension answers the browser's requests for a password, as password managers do.
import { afterEach, describe, expect, test } from 'vitest';
import { build, eventually, isFirefox, useBrowser, visit } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { addHelper } from '../support/helper.js';
import { ALICE, basicHeader, basicRealm, savedLogin, serve } from '../support/site.js';

const user = useBrowser(() => ({}));
const alice = { username: 'alice', password: 'wonder' };
let helper;

/** It is installed after Vestibule, so Chrome prefers its answers. */
async function addManager(...answer) {
  helper ??= await addHelper(build, user.browser);
  const manager = await helper.watchDialogs();
  await manager.answerAll(...answer);
  return manager;
}

afterEach(() => user.emptyVault());

describe('after a logout', () => {
  async function setUp(users) {
    const site = await serve({ '/': basicRealm({ users }) });
    await addManager(alice);
    const tab = await user.openAsMember(site.url('/'));
    await user.panel.click('Log out');
    await eventually(() => site.log.at(-1)).toMatchObject({
      method: 'GET',
      authorization: undefined,
      status: 401,
    });
    await eventually(tab.status).toBe('Login needed');
    await eventually(user.rules).toEqual([]);
    await tab.loaded();
    site.forget();
    return { site, tab };
  }

  test('it logs in no page and no fetch, until the user lets it in the prompt', async () => {
    const { site, tab } = await setUp();
    await user.stopBackground();
    const next = await user.open(site.url('/next'));
    const prompt = await user.prompt();
    await user.caughtUp();
    expect(site.signed()).toEqual([]);
    await prompt.click('Let the browser or my password manager answer');
    await eventually(next.title).toBe('hello alice');
    await eventually(user.promptCount).toBe(0);
    await eventually(next.status).toBe('Logged in');
    await tab.close();

    await next.loaded();
    await user.api('tabs.update', next.id, { active: true });
    // Since its restart Vestibule is the second to answer, so Firefox keeps what the manager gives it.
    site.forget();
    await user.panel.click('Log out');
    await eventually(next.title).toBe('denied');
    await next.loaded();
    await eventually(user.rules).toEqual([]);
    expect(await next.fetch('/deep/data')).toBe('401 denied');
    expect(site.signed().filter(({ authorization }) => authorization === ALICE)).toEqual([]);
    await user.panel.click('Let the browser or my password manager answer');
    await eventually(next.title).toBe('hello alice');
  });

  test('the popup lets it answer too', async () => {
    const { tab } = await setUp();
    await user.panel.click('Let the browser or my password manager answer');
    await eventually(tab.title).toBe('hello alice');
  });

  test('the user can log in as somebody else', async () => {
    const { site, tab } = await setUp({ alice: 'wonder', bob: 'builder' });
    await user.logIn(tab, 'bob', 'builder');
    if (!isFirefox) {
      // Chrome says that it took the other answer only once that is on its way.
      await eventually(user.panel.text).toContain('Another extension logged in');
      expect(await user.panel.text()).not.toContain('bob');
      await user.panel.click('Switch user');
      await user.logIn(tab, 'bob', 'builder');
    }
    await eventually(tab.title).toBe('hello bob');
    await eventually(user.panel.text).toContain('Logged in as bob');
    expect(await tab.fetch('/data')).toBe('200 hello bob');
    site.forget();
    await user.panel.click('Log out');
    await eventually(tab.title).toBe('denied');
    await user.caughtUp();
    expect(
      site.log.filter(({ authorization }) => [ALICE, basicHeader('bob', 'builder')].includes(authorization)),
    ).toEqual([]);
  });
});

test.each([
  ['Basic', 'once', basicRealm],
  ['Basic', 'every time', basicRealm],
  ['Digest', 'once', digestRealm],
  ['Digest', 'every time', digestRealm],
])(
  'a saved %s login gets its turn after a wrong one that is given %s, and is not blamed',
  async (_, often, realm) => {
    const site = await serve({ '/': realm() });
    await user.save([savedLogin(site)]);
    await addManager({ ...alice, password: 'old' }, often !== 'once');
    const tab = await user.openAsMember(site.url('/'));
    expect(site.signed().filter(({ status }) => status === 401).length).toBeLessThanOrEqual(2);
    await visit(tab, site.url('/next'), 'hello alice');
    expect((await user.entries())[0].rejectedBy).toBeUndefined();
  },
);
