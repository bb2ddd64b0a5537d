import { describe, expect, onTestFinished, test } from 'vitest';
import { eventually, intercepts, useBrowser } from '../support/browser.js';
import { startGate } from './gate.js';

const user = useBrowser();

describe.each(['nginx', 'caddy'])('the gate behind %s', (proxy) => {
  async function start(config) {
    const gate = await startGate(proxy, config);
    onTestFinished(gate.stop);
    return gate;
  }

  test.runIf(process.env.BUILD !== 'chrome-full')(
    'gives a guest view, a login, a logout page and a timeout',
    async () => {
      const { origin } = await start({ paths: [{ path: '/brief', control: { logoutTimeout: 1 } }] });
      const tab = await user.open(`${origin}/`);
      await eventually(tab.text).toBe('guest');
      await user.logIn(tab, 'alice', 'wrong');
      await eventually(user.panel.text).toContain('was not accepted');
      for (const path of ['/logout', '/brief']) {
        await user.logIn(tab, 'alice', 'wonder');
        await eventually(tab.text).toBe('hello alice');
        await eventually(user.panel.text).toMatch(/Logs out in 1[45]:/);
        await tab.loaded();
        // By the page, since Chrome reports an extension's navigation as another site's.
        await tab.page.evaluate((path) => void setTimeout(() => location.assign(path)), path);
        await eventually(tab.status).toMatch(/Login (offered|needed)/);
        await eventually(user.rules).toEqual([]);
        await tab.go(`${origin}/after`);
        await eventually(async () => [await tab.url(), await tab.text()]).toEqual([
          `${origin}/after`,
          'guest',
        ]);
      }
    },
  );

  test.runIf(intercepts)('gives Mutual over TLS', async () => {
    const { origin } = await start({ verifiers: 'members.verifiers' });
    const tab = await user.logInAt(`${origin}/login`);
    await eventually(tab.status).toBe('Logged in, server verified');
    expect(await tab.text()).toBe('hello alice');
    expect(await tab.fetch('/data')).toMatch(/^200 .*hello alice$/);
    expect(await tab.fetch('/admin')).toMatch(/^403/);
    await user.panel.click('Log out');
    await eventually(tab.status).toBe('Login needed');
  });

  test.runIf(process.env.BUILD !== 'chrome-full')(
    "still works with the browser's own dialog beside Mutual",
    async () => {
      const { origin } = await start({ verifiers: 'members.verifiers' });
      await user.send('saveSettings', {
        ...(await user.send('settings')),
        sites: { [origin]: { mode: 'off' } },
      });
      const tab = await user.open(`${origin}/login`);
      await user.answerDialog('alice', 'wonder');
      await eventually(tab.text).toBe('hello alice');
    },
  );
});
