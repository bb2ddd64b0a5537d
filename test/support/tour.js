import { bearer, createAuth } from '../../src/server/index.ts';
import { modelDevice } from './dav-model.js';
import { basicRealm, guarded, serve } from './site.js';
import { fillSyncForm, serveSyncFile, syncForm } from './sync.js';
import { waitFor } from './wait.js';

const MULTIPASS = [
  { url: '^https://staging\\.example\\.com/', username: 'deploy', password: 'x' },
  { url: '192.168.1.1', username: 'admin', password: 'x' },
  { url: '.*\\.preview\\.example\\.com', username: 'review', password: 'x' },
  { url: 'https://test.*', username: 'qa', password: 'x' },
];

/** Waits for the page that a cancelled prompt leaves, which would otherwise take the place of the next. */
async function cancel(prompt, tab, url) {
  await prompt.click('Cancel');
  await waitFor(
    'the refused page',
    async () => (await tab.url()) === url && (await tab.title()) === 'denied',
  );
  await tab.loaded();
}

/** Brings up every screen in turn, and calls `visit(name, screen)` on each. */
export async function tour(user, visit) {
  const at = async (name, screen, text) => {
    await waitFor(`"${text}" on ${name}`, async () => (await screen.text()).includes(text));
    await visit(name, screen);
  };
  const { panel } = user;
  const site = await serve(
    {
      '/': basicRealm({
        realm: 'Library members',
        optional: true,
        control: 'logout-timeout=900, auth-style=non-modal',
      }),
      '/admin/': basicRealm({ realm: 'Router settings', users: {}, control: 'username=admin' }),
      '/api/': guarded(
        createAuth({
          realm: 'Orders API',
          schemes: [bearer(() => false, { scope: 'orders:read' })],
        }).required(),
      ),
    },
    { host: 'library.test' },
  );
  const [sidePanel, options, blocked] = [
    await user.openPage('side-panel'),
    await user.openPage('options'),
    await user.openPage('blocked', '?origin=https://bank.example'),
  ];
  const tab = await user.open();
  await at('popup-idle', panel, 'does not ask');
  await tab.go(site.url('/'));
  await at('popup-offered', panel, 'Login offered');
  await panel.logIn('alice', 'wrong', { remember: true });
  await at('popup-failed', panel, 'was not accepted');

  await panel.logIn('alice', 'wonder', { remember: true });
  await waitFor('the login', async () => (await tab.title()) === 'hello alice');
  const account = {
    origin: site.origin,
    realm: 'Library members',
    proxy: false,
    password: 'x',
    automatic: false,
  };
  await user.send('putEntries', [{ ...account, username: 'bob', name: 'Librarian' }]);
  await at('popup-logged-in', panel, 'Switch to bob');
  await panel.click('Log out');
  await at('popup-accounts', panel, 'Log in as bob');
  await panel.click('Log in as alice');
  await waitFor('the login', async () => (await tab.title()) === 'hello alice');
  await tab.go(site.url('/api/'));
  await at('popup-token', panel, 'orders:read');
  await at('side-panel', sidePanel, 'orders:read');
  await sidePanel.click('Inspector');
  await at('inspector', sidePanel, 'www-authenticate');
  await user.send('putEntries', [
    {
      origin: site.origin,
      realm: 'Router settings',
      proxy: false,
      username: 'admin',
      password: 'x',
      automatic: false,
    },
    {
      origin: 'https://api.example.com',
      proxy: false,
      kind: 'token',
      name: 'Orders API',
      username: '',
      password: 'x',
      automatic: true,
      unasked: true,
    },
    {
      origin: 'https://nas.test',
      proxy: false,
      name: 'Storage',
      username: 'backup',
      password: 'x',
      automatic: true,
    },
    {
      origin: 'http://proxy.example.com:3128',
      proxy: true,
      username: 'alice',
      password: 'x',
      automatic: true,
    },
    {
      origin: 'https://*.preview.example.com',
      moreOrigins: ['https://staging.example.com'],
      proxy: false,
      username: 'review',
      password: 'x',
      automatic: true,
      rejectedBy: ['https://old.preview.example.com'],
    },
  ]);
  await tab.go(site.url('/admin/'));
  const prompt = await user.prompt();
  await at('prompt', prompt, 'Log in as admin');
  await cancel(prompt, tab, site.url('/admin/'));
  await at('blocked', blocked, 'bank.example');
  const nas = await serve(
    { '/': basicRealm({ realm: 'Storage', control: 'auth-style=non-modal' }) },
    { host: 'nas.test' },
  );
  await tab.go(nas.url('/'));
  await at('popup-not-used', panel, 'was not used');
  await panel.click('Find a login');
  await at('popup-find', panel, 'Orders API');
  await panel.click('Add login');
  await at('popup-add', panel, 'This is a token');
  await panel.click('Back');

  await at('options-logins', options, 'Rejected');
  await options.click('Edit review');
  await options.fill('try', 'pr-7.preview.example.com');
  await at('options-editor', options, 'gets this login');
  await options.click('Cancel');
  await options.click('Import and export');
  await options.click('Export without');
  await options.choose(JSON.stringify(MULTIPASS));
  await at('options-import', options, '4 rows');
  await options.choose(
    'Title,Where,Who,Secret\nShop,https://shop.example.com,alice,x\nPrinter,http://192.168.1.20,admin,x',
  );
  await at('options-columns', options, '2 rows');
  await options.click('Select all');
  await options.click('Import selected (2)');
  await options.click('Saved logins');
  await options.fill('all', true);
  await at('options-selected', options, 'Delete selected');
  await options.click('Settings');
  await options.fill('site', 'staging.example.com');
  await options.click('Add site');
  await at('options-settings', options, 'Use the defaults');
  const syncing = await user.openPage('options', '#sync');
  await user.api('tabs.update', tab.id, { active: true });
  await at('options-sync', syncing, 'WebDAV address');
  const dav = await serveSyncFile();
  await fillSyncForm(syncing, dav.address);
  await at('options-sync-new', syncing, 'no sync file here yet');
  await syncing.click('Back');
  const other = modelDevice({ fetch });
  await other.vault.put(
    ['nas.test backup', 'wiki.example.com alice', 'ci.example.com deploy'].map((words) => {
      const [host, username] = words.split(' ');
      return { origin: `https://${host}`, proxy: false, username, password: 'earlier', automatic: true };
    }),
  );
  await other.sync.turnOn(syncForm(dav.address), true);
  await syncing.click('Continue');
  await at('options-sync-join', syncing, 'New in this browser');
  await syncing.click('Turn on sync');
  await at('options-sync-on', syncing, 'Last synced');
  dav.text = '';
  dav.version++;
  await syncing.click('Sync now');
  await at('options-sync-failed', syncing, 'empty or damaged');
  await at('popup-sync', panel, 'Sync is not working');
  await syncing.click('Turn off');
  await syncing.click('Saved logins');
  await at('options-replaced', syncing, 'Replaced passwords');
  await syncing.click('Discard');
  await options.click('Protection');
  await at('options-protection', options, 'Set passphrase');
  await user.send('setPassphrase', 'correct horse');
  await at('options-passphrase', options, 'Lock now');
  await options.click('Lock now');
  await at('options-locked', options, 'are locked');
  await tab.go(site.url('/admin/again'));
  const locked = await user.prompt();
  await at('prompt-locked', locked, 'are locked');
  await cancel(locked, tab, site.url('/admin/again'));
  await tab.go(nas.url('/again'));
  await at('popup-locked', panel, nas.origin);
  await user.send('unlock', 'correct horse');
  await user.send('setPassphrase', '');

  const router = await serve({ '/': basicRealm({ realm: 'Router' }) }, { host: 'router.test' });
  await tab.go(router.url('/').replace('//', '//alice:wonder@'));
  await at('popup-save', panel, 'Save this login');
  await at('welcome', await user.openPage('welcome'), 'Alt+Shift+L');
}
