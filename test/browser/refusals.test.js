// A password that the server has accepted is not given up for one odd 401.
import { afterEach, describe, expect, test } from 'vitest';
import { eventually, useBrowser, visit } from '../support/browser.js';
import { digestRealm } from '../support/digest-realm.js';
import { ALICE, basicRealm, reply, savedLogin, serve } from '../support/site.js';

const user = useBrowser();
const control = 'auth-style=non-modal';
const kinds = [{ control }, { control, optional: true }];
const bare401 = (request, response) => reply(request, response, 401, 'the application says no');
const attempts = (site) => site.log.filter(({ authorization }) => authorization === ALICE).length;

afterEach(() => user.emptyVault());

async function asMember(routes) {
  const site = await serve(routes);
  await user.save([savedLogin(site)]);
  return { site, tab: await user.openAsMember(site.url('/')) };
}

describe("an application's own 401", () => {
  test.each([
    ['Basic', () => basicRealm()],
    ['optional Basic', () => basicRealm({ optional: true })],
    ['Digest', () => digestRealm()],
  ])('ends no %s login, even on the page that asked for it', async (_, realm) => {
    const guard = realm();
    const { site, tab } = await asMember({ '/': guard });
    for (const path of ['/app', '/']) {
      site.routes['/'] = (request, response) =>
        (request.headers.authorization ? bare401 : guard)(request, response);
      await visit(tab, site.url(path), 'the application says no');
      await eventually(user.panel.text).toContain('It stays in use on the rest of the site');
      site.routes['/'] = guard;
      await visit(tab, site.url('/next'), 'hello alice');
      await eventually(tab.status).toBe('Logged in');
    }
  });

  test('is a refusal of a password that was never accepted', async () => {
    const site = await serve({ '/': basicRealm({ control, member: bare401 }) });
    await user.save([savedLogin(site)]);
    const tab = await user.open(site.url('/'));
    await eventually(tab.status).toBe('Login failed');
    await visit(tab, site.url('/next'), 'denied');
    expect(attempts(site)).toBe(1);
  });
});

describe.each(kinds)('an automatic login: %o', (options) => {
  const refusing = basicRealm({ control, users: {} });
  function restartOnce(site) {
    const realm = site.routes['/'];
    site.routes['/'] = (...exchange) => {
      site.routes['/'] = realm;
      refusing(...exchange);
    };
  }

  test('outlasts each restart of a device, on a page or on a fetch', async () => {
    const { site, tab } = await asMember({ '/': basicRealm(options) });
    for (const path of ['/one', '/two']) {
      restartOnce(site);
      await visit(tab, site.url(path), 'hello alice');
      expect(site.sentTo(path)).toEqual([ALICE, ALICE]);
    }
    restartOnce(site);
    await tab.fetch('/data');
    await eventually(() => site.sentTo('/data')).toEqual([ALICE, ALICE]);
    await visit(tab, site.url('/last'), 'hello alice');
  });

  test.each(['page', 'fetch'])('is logged out by a %s that refuses it again', async (kind) => {
    const { site, tab } = await asMember({ '/': basicRealm(options), '/logout': refusing });
    site.forget();
    await (kind === 'page' ? tab.go(site.url('/logout')) : tab.fetch('/logout'));
    await eventually(user.panel.text).toContain('You are logged out');
    await user.caughtUp();
    await visit(tab, site.url('/after'), options.optional ? 'guest' : 'denied');
    expect(attempts(site)).toBe(2);
  });
});
