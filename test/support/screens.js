// Every screen in each of its states. Each can be brought up by itself, from a browser with nothing saved.
// A new state goes here, and is then checked by axe, worked control by control, and photographed.

import { defaultSettings } from '../../src/extension/session/settings.ts';
import { bearer, createAuth } from '../../src/kit/server/index.ts';
import { savedToken, serveApi } from './api.js';
import { modelDevice } from './dav-model.js';
import { storeEarlierVault } from './earlier-vault.js';
import { addAuthenticator } from './passkeys.js';
import { basicRealm, closeSites, guarded, publicPage, serve } from './site.js';
import { fillSyncForm, serveSyncFile, syncForm } from './sync.js';
import { waitFor } from './wait.js';

/** The one passphrase and the one password of all states. */
export const PASSPHRASE = syncForm().passphrase;
export const PASSWORD = 'wonder';

const MULTIPASS = [
  { url: '^https://staging\\.example\\.com/', username: 'deploy', password: 'x' },
  { url: '192.168.1.1', username: 'admin', password: 'x' },
  { url: '.*\\.preview\\.example\\.com', username: 'review', password: 'x' },
  { url: 'https://test.*', username: 'qa', password: 'x' },
];
export const CSV =
  'Title,Address,User,Password\nShop,https://shop.example.com,alice,x\nPrinter,192.168.1.20,admin,x';

const login = (origin, username, more) => ({
  origin,
  proxy: false,
  username,
  password: PASSWORD,
  automatic: true,
  ...more,
});
const LIST = [
  login('https://api.example.com', '', { kind: 'token', name: 'Orders API', unasked: true }),
  login('https://nas.test', 'backup', { name: 'Storage' }),
  login('http://proxy.example.com:3128', 'alice', { proxy: true }),
  login('https://*.preview.example.com', 'review', {
    moreOrigins: ['https://staging.example.com'],
    scheme: 'digest',
  }),
];

const shows = (screen, text) => waitFor(`"${text}"`, async () => (await screen.text()).includes(text));
const titled = (tab, title) => waitFor(`the page "${title}"`, async () => (await tab.title()) === title);

const library = () =>
  serve(
    {
      '/': basicRealm({
        realm: 'Library members',
        optional: true,
        control: 'logout-timeout=900, auth-style=non-modal',
        users: { alice: PASSWORD, bob: PASSWORD },
      }),
      '/admin/': basicRealm({
        realm: 'Router settings',
        users: { admin: PASSWORD },
        control: 'username=admin',
      }),
      '/api/': guarded(
        createAuth({
          realm: 'Orders API',
          schemes: [bearer(() => false, { scope: 'orders:read' })],
        }).required(),
      ),
    },
    { host: 'library.test' },
  );

/** A page of the extension that shows a tab at `path`. `saved` gives the logins that are saved beforehand. */
async function beside(user, page, path, saved = () => []) {
  const site = await library();
  await user.save(saved(site));
  const screen = await user.openPage(page);
  return { site, screen, tab: await user.open(path && site.url(path)) };
}

const members = ({ origin }) => [
  login(origin, 'alice', { realm: 'Library members', automatic: false }),
  login(origin, 'bob', { realm: 'Library members', name: 'Librarian', automatic: false }),
];
const admin = ({ origin }) => [login(origin, 'admin', { automatic: false })];

async function loggedIn(user) {
  const place = await beside(user, 'popup', '/', members);
  await place.screen.click('Log in as alice');
  await titled(place.tab, 'hello alice');
  await place.tab.loaded();
  return place;
}

const PASSKEY = {
  credential: btoa('no authenticator has it'),
  salt: btoa('salt'),
  secret: btoa('x'.repeat(32)),
};

async function lock(user, passkey) {
  await user.send('setPassphrase', PASSPHRASE, '', passkey);
  await user.send('lock');
}

async function promptFor(user, prepare) {
  const site = await library();
  await user.save(admin(site));
  await prepare?.(user);
  await user.open(site.url('/admin/'));
  return user.prompt();
}

async function options(user, section = 'savedLogins') {
  await user.save(LIST);
  return user.openPage('options', `#${section}`);
}

/** A sync file in which another browser has an earlier password for one of the list's logins. */
async function sharedFile() {
  const dav = await serveSyncFile();
  const other = modelDevice({ fetch });
  await other.vault.edit({
    add: ['nas.test backup', 'wiki.example.com alice', 'ci.example.com deploy'].map((words) => {
      const [host, username] = words.split(' ');
      return login(`https://${host}`, username, { password: 'earlier' });
    }),
  });
  await other.sync.turnOn(syncForm(dav.address), true);
  return Object.assign(dav, { other });
}

/** Turns sync on, and then lets `spoil` do something to the server. */
async function syncing(user, page, query, spoil) {
  const dav = await sharedFile();
  await user.save(LIST);
  await user.send('turnSyncOn', syncForm(dav.address), false);
  const mend = await spoil?.(dav);
  if (spoil) await user.send('syncNow');
  if (typeof mend === 'function') mend();
  return user.openPage(page, query);
}
const damage = (dav) => void Object.assign(dav, { text: '', version: dav.version + 1 });
function changePassword({ users }) {
  users.alice = 'changed';
  return () => Object.assign(users, { alice: PASSWORD });
}

/** Another browser has given the file a new key. */
const changePassphrase = ({ other }) => other.sync.changePassphrase(PASSPHRASE);

async function withHistory(user) {
  const [token, storage, proxy] = await user.save(LIST);
  await user.change(storage, { password: 'newer', name: 'NAS' });
  await user.send('editEntries', { remove: [token.id, proxy.id] });
  return user.openPage('options');
}

async function firstLoginWaits(user) {
  await user.emptyVault({ isNew: true });
  const account = { username: 'alice', password: PASSWORD, automatic: true };
  await user.send('addEntry', 'https://staging.example.com', account, (await user.open()).id);
  return user.prompt('vault');
}

const unfolding = (screen, within = '') =>
  then(screen, (each) => each.clickOn({ selector: `${within} summary` }));
const withAuthenticator = (user, screen) => then(screen, (each) => addAuthenticator(user, each));
const opened = (place) => place.then(({ screen }) => screen);
/** Goes on from a screen. */
const then = async (screen, act) => act(await screen).then(() => screen);
const clicking = (screen, label) => then(screen, (each) => each.click(label));

async function afterCalls(user, docs, ...urls) {
  const screen = await user.openPage('popup');
  const tab = await user.open(docs.url('/'));
  await titled(tab, 'public');
  await user.caughtUp();
  for (const url of urls) await tab.fetch(url);
  return screen;
}

/** A page whose call to an API was refused. With `isNamed`, the saved token is the page's to use, and is wrong. */
async function refusedCall(user, isNamed) {
  const [api, docs] = [await serveApi(), await serve({}, { host: 'docs.example.test' })];
  await user.save([savedToken(api, isNamed && { password: 'expired', pages: [docs.origin] })]);
  return afterCalls(user, docs, api.url('/orders'));
}

/** The same with a password, or with none saved. */
async function refusedBasicCall(user, isSaved) {
  const api = await serveApi({ token: 'Basic other' });
  const docs = await serve({}, { host: 'docs.example.test' });
  const accounts = ['alice', 'bob'].map((name) =>
    login(api.origin, name, { scheme: 'basic', pages: [docs.origin] }),
  );
  await user.save(isSaved ? accounts : [savedToken({ origin: 'http://api.example.test:1' })]);
  return afterCalls(user, docs, api.url('/orders'));
}

/** Several hosts have refused a pattern's token, and one more is ignored. The page could use another token. */
async function refusedByMany(user) {
  const [api, docs] = [await serveApi(), await serve({}, { host: 'docs.example.test' })];
  const at = (label) => api.origin.replace('//api.', `//${label}.`);
  const token = (origin, more) => savedToken({ origin }, { name: undefined, password: origin, ...more });
  await user.save([
    token(at('*'), { password: 'expired', pages: [docs.origin] }),
    token(at('pr-*')),
    login(at('live'), '', { ignore: true }),
  ]);
  const urls = ['pr-1', 'pr-2', 'pr-3', 'live'].map((label) => `${at(label)}/orders`);
  return afterCalls(user, docs, ...urls);
}

async function sentByStranger(user) {
  const site = await library();
  await user.save([login(site.origin, 'admin')]);
  const redirect = (_request, response) => response.writeHead(302, { location: site.url('/admin/') }).end();
  const review = await serve({ '/': redirect }, { host: 'review.test' });
  await (await user.open()).go(review.url('/'));
  return user.prompt();
}

async function leftOpen(user) {
  const site = await serve({}, { host: 'downloads.test' });
  await user.save([login(site.origin, 'alice')]);
  await user.api('cookies.set', { url: site.url('/'), name: 'theme', value: 'dark' });
  const screen = await user.openPage('popup');
  await titled(await user.open(site.url('/')), 'public');
  return screen;
}

async function stillLetIn(user) {
  const site = await serve({ '/': basicRealm({ control: 'auth-style=non-modal' }) }, { host: 'router.test' });
  await user.save([login(site.origin, 'alice')]);
  const tab = await user.open(site.url('/'));
  await titled(tab, 'hello alice');
  await tab.loaded();
  site.routes['/'] = publicPage();
  await user.send('logOutOfEverything');
  const screen = await user.openPage('popup');
  await user.api('tabs.update', tab.id, { active: true });
  return screen;
}

async function lastStep(user) {
  const welcome = await clicking(user.openPage('welcome'), 'Continue');
  await shows(welcome, 'Step 2');
  return clicking(welcome, 'Continue');
}

/** The prompt of a new preview host, with the login of another one saved. */
async function newPreview(user) {
  const site = await serve(
    { '/': basicRealm({ realm: 'Preview', control: 'auth-style=modal' }) },
    { host: 'pr-8.preview.test' },
  );
  await user.save([...LIST, login(site.origin.replace('pr-8', 'pr-7'), 'alice')]);
  await user.open(site.url('/'));
  return user.prompt();
}

/** Each state's name, a text that it shows, and the way there. */
export const STATES = [
  ['popup-idle', 'does not ask', (user) => opened(beside(user, 'popup'))],
  ['popup-offered', 'Login offered', (user) => opened(beside(user, 'popup', '/'))],
  [
    'popup-failed',
    'was not accepted',
    (user) => then(opened(beside(user, 'popup', '/')), (popup) => popup.logIn('alice', 'wrong')),
  ],
  [
    'popup-rejected',
    'Update the saved login',
    (user) =>
      opened(beside(user, 'popup', '/', ({ origin }) => [login(origin, 'alice', { password: 'old' })])),
  ],
  ['popup-accounts', 'Log in as bob', (user) => opened(beside(user, 'popup', '/', members))],
  ['popup-call-refused', 'Let this page use', (user) => refusedCall(user, false)],
  ['popup-lent', 'carried your saved login', (user) => refusedCall(user, true)],
  ['popup-new-token', 'Save and use', (user) => clicking(refusedCall(user, true), 'Replace the token')],
  ['popup-password-refused', 'Let this page use bob', (user) => refusedBasicCall(user, true)],
  ['popup-new-password', 'Save and use', (user) => clicking(refusedBasicCall(user, false), 'Add a password')],
  ['popup-many-refused', 'That address is set', refusedByMany],
  ['popup-left-open', 'A cookie may still', leftOpen],
  ['popup-still-in', 'still lets you in', stillLetIn],
  ['prompt-stranger', 'sent you here', sentByStranger],
  ['popup-logged-in', 'Switch to bob', (user) => opened(loggedIn(user))],
  [
    'popup-others',
    'Log out of everything',
    async (user) => {
      const { screen } = await loggedIn(user);
      const docs = await serve({}, { host: 'docs.example.test' });
      await user.save([savedToken({ origin: 'https://api.example.test' }, { pages: [docs.origin] })]);
      const tab = await user.open(docs.url('/'));
      await waitFor('the loan', async () => /^Logged in/.test(await tab.status()));
      await user.open();
      await screen.unfold({ label: 'Log out of everything' });
      return screen;
    },
  ],
  [
    'popup-token',
    'orders:read',
    async (user) => {
      const { site, screen, tab } = await loggedIn(user);
      await tab.go(site.url('/api/'));
      return screen;
    },
  ],
  [
    'popup-choice',
    'Digest',
    async (user) => {
      const challenges = ['Basic realm="Shop"', 'Digest realm="Shop", nonce="1", qop="auth"'];
      const site = await serve({
        '/': (_request, response) =>
          response
            .writeHead(200, { 'optional-www-authenticate': challenges, 'content-type': 'text/html' })
            .end('guest'),
      });
      const popup = await user.openPage('popup');
      await user.open(site.url('/'));
      return popup;
    },
  ],
  [
    'popup-not-used',
    'was not used',
    (user) => opened(beside(user, 'popup', '/', () => [login('https://library.test', 'alice')])),
  ],
  [
    'popup-find',
    'Orders API',
    (user) => clicking(opened(beside(user, 'popup', undefined, () => LIST)), 'Find a login'),
  ],
  ['popup-add', 'This is a token', (user) => clicking(opened(beside(user, 'popup')), 'Add login')],
  [
    'popup-locked',
    'are locked',
    async (user) => {
      const { site, screen, tab } = await beside(user, 'popup', undefined, members);
      await lock(user, PASSKEY);
      await tab.go(site.url('/'));
      return screen;
    },
  ],
  [
    'popup-save',
    'Save this login',
    async (user) => {
      const router = await serve({ '/': basicRealm({ realm: 'Router' }) }, { host: 'router.test' });
      const popup = await user.openPage('popup');
      await user.open(router.url('/').replace('//', `//alice:${PASSWORD}@`));
      return popup;
    },
  ],
  [
    'popup-sync',
    'Sync is not working',
    (user) => then(syncing(user, 'popup', '', damage), () => user.open()),
  ],
  [
    'popup-waiting',
    'is not saved yet',
    async (user) => {
      await (await firstLoginWaits(user)).press('Escape');
      await waitFor('the window to close', async () => (await user.promptCount()) === 0);
      return then(user.openPage('popup'), () => user.open());
    },
  ],
  ['vault-first', 'Protect your saved logins', firstLoginWaits],
  ['side-panel', 'orders:read', (user) => opened(beside(user, 'side-panel', '/api/'))],
  [
    'inspector',
    'www-authenticate',
    (user) => clicking(opened(beside(user, 'side-panel', '/api/')), 'Inspector'),
  ],
  ['prompt', 'Log in as admin', promptFor],
  ['prompt-sibling', 'from now on', newPreview],
  [
    'prompt-search',
    'Saved for another address',
    (user) => then(clicking(newPreview(user), 'Use another saved login'), (page) => page.fill('search', 'a')),
  ],
  ['prompt-locked', 'are locked', (user) => promptFor(user, lock)],
  ['blocked', 'bank.example', (user) => user.openPage('blocked', '?origin=https://bank.example')],
  ['options-logins', 'Orders API', options],
  ['options-empty', 'No logins yet', (user) => user.openPage('options')],
  ['options-menu', 'Ask first', (user) => clicking(options(user), 'More for backup')],
  ['options-add', 'Advanced', (user) => clicking(options(user), 'Add login')],
  ['options-selected', 'Delete selected', (user) => then(options(user), (page) => page.fill('all', true))],
  [
    'options-editor',
    'gets this login',
    (user) =>
      then(clicking(options(user), 'Edit review'), (page) => page.fill('try', 'pr-7.preview.example.com')),
  ],
  [
    'options-editor-deleted',
    'deleted meanwhile',
    (user) =>
      then(clicking(options(user), 'Edit review'), async () =>
        user.send('editEntries', { remove: (await user.entries()).map(({ id }) => id) }),
      ),
  ],
  [
    'options-earlier',
    'Password until',
    (user) => unfolding(clicking(withHistory(user), 'Edit backup'), 'dialog details:last-of-type'),
  ],
  ['options-deleted', 'stays here for 30 days', (user) => unfolding(withHistory(user))],
  [
    'options-upgraded',
    'is damaged',
    async (user) => {
      await storeEarlierVault(user, { entries: [{ ...LIST[1], id: 'a' }, LIST[2]] });
      return user.openPage('options');
    },
  ],
  [
    'options-import',
    '4 rows',
    (user) =>
      then(options(user, 'importAndExport'), (page) =>
        page
          .choose(JSON.stringify(MULTIPASS))
          .then(() => page.fill({ selector: '.list [type=checkbox]:enabled' }, false)),
      ),
  ],
  ['options-columns', '2 rows', (user) => then(options(user, 'importAndExport'), (page) => page.choose(CSV))],
  [
    'options-unknown-columns',
    'does not know the names',
    (user) =>
      then(options(user, 'importAndExport'), (page) =>
        page.choose(CSV.replace(/.*/, 'What,Where,Who,Secret')),
      ),
  ],
  [
    'options-settings',
    'Use the defaults',
    (user) =>
      user.send('changeSettings', {}, 'https://staging.example.com').then(() => options(user, 'settings')),
  ],
  ['options-sync', 'WebDAV address', (user) => options(user, 'sync')],
  [
    'options-sync-new',
    'no sync file here yet',
    (user) =>
      then(options(user, 'sync'), async (page) => fillSyncForm(page, (await serveSyncFile()).address)),
  ],
  [
    'options-sync-join',
    'New in this browser',
    (user) => then(options(user, 'sync'), async (page) => fillSyncForm(page, (await sharedFile()).address)),
  ],
  ['options-sync-on', 'and lose nothing', (user) => unfolding(syncing(user, 'options', '#sync'))],
  ['options-sync-failed', 'empty or damaged', (user) => syncing(user, 'options', '#sync', damage)],
  ['options-sync-password', 'did not accept', (user) => syncing(user, 'options', '#sync', changePassword)],
  [
    'options-sync-passphrase',
    'Enter the new one',
    (user) => syncing(user, 'options', '#sync', changePassphrase),
  ],
  ['options-replaced', 'Replaced passwords', (user) => syncing(user, 'options')],
  ['options-protection', 'Set passphrase', (user) => options(user, 'protection')],
  [
    'options-passphrase',
    'Lock now',
    (user) =>
      user.send('setPassphrase', PASSPHRASE).then(() => withAuthenticator(user, options(user, 'protection'))),
  ],
  [
    'options-locked',
    'are locked',
    (user) => lock(user, PASSKEY).then(() => withAuthenticator(user, user.openPage('options'))),
  ],
  ['welcome', 'Who asks', (user) => user.openPage('welcome')],
  [
    'welcome-manager',
    'Alt+Shift+L',
    (user) =>
      clicking(
        then(user.openPage('welcome'), (page) => page.fill({ selector: '[value=auto]' }, true)),
        'Continue',
      ),
  ],
  ['welcome-first-login', 'Save your first login', lastStep],
  [
    'welcome-done',
    'You are all set',
    async (user) => {
      const { origin } = await library();
      return then(lastStep(user), async (page) => {
        await page.fill('address', origin);
        await page.logIn('alice', PASSWORD);
      });
    },
  ],
].map(([name, text, reach]) => ({
  name,
  async bringUp(user) {
    await clearAll(user);
    const screen = await reach(user);
    await shows(screen, text);
    return screen;
  },
}));

/** Closes the tabs and the sites, and deletes what is saved. */
export async function clearAll(user) {
  await user.reset();
  await closeSites();
  await user.emptyVault();
  await user.send('turnSyncOff');
  await user.send('saveSettings', defaultSettings());
  await user.send('dropDraft');
  if (user.browser.protocol !== 'cdp') await user.api('permissions.remove', { permissions: ['proxy'] });
}
