// Nothing that a page takes for proved reaches it without a proof, whatever becomes of the login meanwhile.
import { describe, expect, test } from 'vitest';
import { build, eventually, intercepts, useBrowser } from '../support/browser.js';
import { addHelper } from '../support/helper.js';
import { mutualSite } from '../support/mutual-site.js';
import { sleep } from '../support/wait.js';

const script = (response, headers) =>
  response.writeHead(200, { 'content-type': 'text/javascript', ...headers }).end('document.title = "ran"');

/** Resolves to whether the script ran. */
const addScript = (tab, src) =>
  tab.page.evaluate(
    (src) =>
      new Promise((resolve) =>
        document.head.append(
          Object.assign(document.createElement('script'), {
            src,
            onload: () => resolve(true),
            onerror: () => resolve(false),
          }),
        ),
      ),
    src,
  );

describe.runIf(intercepts)('on a verified page', () => {
  const user = useBrowser();

  /** Logs in. The answer to `/in/slow.js` waits for `release`. */
  async function setUp(options) {
    const site = await mutualSite(options);
    let release;
    const released = new Promise((resolve) => {
      release = resolve;
    });
    site.routes['/in/slow.js'] = (_request, response) => released.then(() => script(response));
    site.routes['/in/now.js'] = (_request, response) => script(response);
    site.routes['/in/forged.js'] = (_request, response) =>
      script(response, { 'authentication-info': 'version=1, sid=00, vks=00' });
    const tab = await user.logInAt(site.url('/in/'));
    await eventually(tab.status).toBe('Logged in, server verified');
    const startSlow = async () => {
      const ran = addScript(tab, 'slow.js');
      await eventually(() => site.sentTo('/in/slow.js')).toEqual([expect.stringContaining('vkc=')]);
      return { ran };
    };
    return { site, tab, release, startSlow };
  }

  const endings = {
    'a forged proof': (tab) => addScript(tab, 'forged.js'),
    'turning Vestibule off there': async (tab) => {
      const sites = { [new URL(await tab.url()).origin]: { mode: 'off' } };
      await user.send('saveSettings', { ...(await user.send('settings')), sites });
    },
  };

  test.each(Object.keys(endings))('no script runs unproved after %s has ended the login', async (ending) => {
    const { tab, release, startSlow } = await setUp();
    const slow = await startSlow();
    await endings[ending](tab);
    await eventually(async () => (await user.send('tabPanel', tab.id)).logins).toEqual([]);
    // Longer than a listener outlasts its use.
    await sleep(1500);
    release();
    expect([await slow.ran, await addScript(tab, 'now.js'), await tab.title()]).toEqual([
      false,
      false,
      'hello alice',
    ]);
  });

  test('the guest page that follows a logout gets its scripts', async () => {
    const { site, tab } = await setUp({ route: 'optional' });
    await user.panel.click('Log out');
    await eventually(tab.title).toBe('guest');
    await tab.loaded();
    expect([await addScript(tab, 'now.js'), site.sentTo('/in/now.js')]).toEqual([true, [undefined]]);
  });

  test('a forged response is blocked while nothing can be stored, and the failure is noted', async ({
    onTestFinished,
  }) => {
    const { tab } = await setUp();
    onTestFinished(await user.fillStorage());
    expect([await addScript(tab, 'forged.js'), await addScript(tab, 'now.js')]).toEqual([false, false]);
    expect(await user.send('failures')).toContainEqual(
      expect.objectContaining({ where: 'save', kind: expect.stringContaining('quota') }),
    );
  });

  test('a page that was signed before a stop of the background is blocked if it comes unproved', async () => {
    const { site, tab, release } = await setUp();
    await tab.go(site.url('/in/slow.js'));
    await eventually(() => site.sentTo('/in/slow.js')).toHaveLength(1);
    await user.stopBackground();
    release();
    await tab.loaded();
    await user.caughtUp();
    expect(await tab.text()).not.toContain('document.title');
  });

  test.runIf(build === 'chrome-full')(
    'a challenge on an unproved script does not get it past a lost debugger',
    async () => {
      const { site, tab, release, startSlow } = await setUp();
      site.routes['/in/now.js'] = (_request, response) =>
        script(response, { 'www-authenticate': 'Basic realm=R' });
      const { base } = await addHelper(build, user.browser);
      const slow = await startSlow();
      await tab.page.evaluate(
        (src) => document.body.append(Object.assign(document.createElement('iframe'), { src })),
        `${base}/page.html`,
      );
      await eventually(user.panel.text).toContain('no longer lets Vestibule check this tab');
      release();
      expect([await slow.ran, await addScript(tab, 'now.js')]).toEqual([false, false]);
    },
  );
});
