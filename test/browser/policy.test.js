// Real policy files, which only root can write. They name a copy of the build that has an id of its own.
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { isRoot } from '../../src/tools/scripts/run.js';
import { build, eventually, isFirefox } from '../support/browser.js';
import { builtPath, startExtension } from '../support/extension.js';
import { GECKO_ID } from '../support/launch-options.js';
import {
  ALICE,
  basicHeader,
  basicRealm,
  closeSites,
  publicPage,
  reply,
  savedLogin,
  serve,
} from '../support/site.js';
import { serveSyncFile, syncForm } from '../support/sync.js';

describe.runIf(isRoot)('a managed policy', () => {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'vestibule-policy-')));
  const path = join(scratch, 'extension');
  const id = createHash('sha256')
    .update(path)
    .digest('hex')
    .slice(0, 32)
    .replace(/./g, (digit) => String.fromCharCode(97 + Number.parseInt(digit, 16)));
  const files = isFirefox
    ? ['firefox', 'firefox-esr'].map((name) => `/etc/${name}/policies/policies.json`)
    : [`/etc/chromium/policies/managed/vestibule-test-${id}.json`];
  const geckoId = 'policy@vestibule.test';
  const written = [];
  let user;

  function writePolicy(policy) {
    const content = isFirefox
      ? { policies: { '3rdparty': { Extensions: { [geckoId]: policy } } } }
      : { '3rdparty': { extensions: { [id]: policy } } };
    for (const file of files) {
      if (isFirefox && existsSync(file) && !readFileSync(file, 'utf8').includes(geckoId))
        throw new Error(`${file} holds a policy of this machine, which the test will not replace`);
      written.push(file);
      mkdirSync(dirname(file), { recursive: true });
      writeFileSync(file, JSON.stringify(content));
    }
  }

  afterAll(async () => {
    await user?.browser.close();
    for (const each of [scratch, ...written]) rmSync(each, { recursive: true, force: true });
    await closeSites();
  });

  test('logs in from the first request, shows no password, names its faults, and follows a change', async () => {
    const users = { alice: 'wonder' };
    const site = await serve(
      { '/': basicRealm({ users, control: 'auth-style=non-modal' }) },
      { host: 'a.example.test' },
    );
    const guarded = await serve({ '/': basicRealm({ optional: true }) });
    const proxy = await serve({
      'http://': (request, response) =>
        request.headers['proxy-authorization'] === ALICE
          ? publicPage('', 'proxied')(request, response)
          : reply(request, response.setHeader('proxy-authenticate', 'Basic realm="Office"'), 407, 'denied'),
    });
    const policy = (password) => ({
      logins: [
        { address: 'http://*.example.test:*', username: 'alice', password },
        { address: '*.co.uk', username: 'alice', password },
        { address: 'b.test', username: 'alice' },
        { address: `127.0.0.1:${proxy.port}`, proxy: true, username: 'alice', password: 'wonder' },
      ],
      defaults: { idleMinutes: 15 },
      sites: [{ address: guarded.origin, mode: 'off' }],
      allowSaving: false,
      allowSync: false,
    });
    writePolicy(policy('wonder'));
    cpSync(builtPath(build), path, { recursive: true });
    const manifest = join(path, 'manifest.json');
    writeFileSync(manifest, readFileSync(manifest, 'utf8').replace(GECKO_ID, geckoId));
    const pac = `function FindProxyForURL(url, host) { return host === "proxied.test" ? "PROXY 127.0.0.1:${proxy.port}" : "DIRECT"; }`;
    const start = () =>
      startExtension(build, {
        path,
        proxy: `data:application/x-ns-proxy-autoconfig;base64,${btoa(pac)}`,
        geckoId,
        thrifty: true,
      });
    user = await start();
    // Chrome reads an extension's policy some time after the extension is first installed.
    if (!isFirefox) await eventually(() => user.api('storage.managed.get', null)).toHaveProperty('logins');

    await eventually((await user.open('http://proxied.test/')).text).toBe('proxied');
    await user.stopBackground();
    const tab = await user.open(site.url('/'));
    await eventually(tab.text).toBe('hello alice');
    expect(site.sentTo('/')).toEqual([undefined, ALICE]);
    await eventually(user.panel.text).toMatch(/Logs out in 1[45]:/);
    await user.open(guarded.url('/'));
    await eventually(user.panel.text).toContain('turned off for this site');
    await user.open((await serve({ '/': basicRealm({ optional: true }) })).url('/'));
    await eventually(user.panel.text).toContain('Login offered');
    expect(await user.panel.text()).not.toContain('Remember');

    const options = await user.openPage('options');
    await eventually(options.text).toMatch(
      /2 parts[\s\S]*logins\[1\] \*\.co\.uk[\s\S]*logins\[2\] password[\s\S]*does not allow saving[\s\S]*\*\.example\.test[\s\S]*Managed/,
    );
    const buttons = () =>
      options.evaluate(() => [...document.querySelectorAll('main button')].map((each) => each.textContent));
    await eventually(buttons).toEqual(isFirefox ? ['Allow access to proxies'] : []);
    await options.click('Sync');
    await eventually(options.text).toContain('does not allow sync');
    const dav = await serveSyncFile();
    await expect(user.send('turnSyncOn', syncForm(dav.address), true)).rejects.toThrow('syncForbidden');
    expect(dav.site.log).toEqual([]);
    await options.click('Settings');
    await eventually(() => options.evaluate(() => document.querySelector('[name=idle]')?.disabled)).toBe(
      true,
    );
    await expect(user.save([savedLogin(site)])).rejects.toThrow('savingForbidden');
    expect(JSON.stringify([await user.entries(), await user.send('policy')])).not.toContain('wonder');

    users.alice = 'changed';
    writePolicy(policy('changed'));
    if (isFirefox) {
      await user.browser.close();
      user = await start();
    } else {
      const page = await user.browser.newPage();
      await page.goto('chrome://policy');
      await page.click('>>> #reload-policies');
      await eventually(async () =>
        (await user.send('tabPanel', -1)).logins.map(({ origin }) => origin),
      ).not.toContain(site.origin);
    }
    await eventually((await user.open(site.url('/next'))).text).toBe('hello alice');
    expect(site.sentTo('/next').at(-1)).toBe(basicHeader('alice', 'changed'));
    expect(site.sentTo('/next')).not.toContain(ALICE);
  });
});
