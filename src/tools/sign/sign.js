// Has Mozilla sign the user's own copy for ordinary Firefox, and leaves the file in release/.
import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fail, installPackages, root, run } from '../scripts/run.js';

const KEYS_PAGE = 'https://addons.mozilla.org/developers/addon/api/key/';
const FIRST_MINUTE = Date.UTC(2026, 0);

/** The API keys, from web-ext's own variables or from the user. What is typed is not shown. */
async function readKeys() {
  const { WEB_EXT_API_KEY: issuer, WEB_EXT_API_SECRET: secret } = process.env;
  if (issuer && secret) return { issuer, secret };
  console.log(`Signing is free. It takes the two API keys of your Mozilla account, from ${KEYS_PAGE}`);
  const reader = createInterface({ input: process.stdin, terminal: process.stdin.isTTY });
  reader.on('SIGINT', () => process.exit(130));
  const lines = reader[Symbol.asyncIterator]();
  /** @param {string} name */
  async function ask(name) {
    console.log(`Paste the ${name}, and press Enter. It is not shown.`);
    return String((await lines.next()).value ?? '').trim();
  }
  const keys = { issuer: await ask('JWT issuer'), secret: await ask('JWT secret') };
  reader.close();
  return keys;
}

const { issuer, secret } = await readKeys();
const [, account = ''] = /^user:(\d+):\d+$/.exec(issuer) ?? [];
if (!account) fail(`The JWT issuer looks like user:12345:67. Copy it from ${KEYS_PAGE}`);
if (!secret) fail(`The JWT secret is missing. Copy it from ${KEYS_PAGE}`);

installPackages('vestibule-sign');
run('node', 'src/tools/scripts/package.js', 'firefox');

const copy = mkdtempSync(join(tmpdir(), 'vestibule-sign-'));
process.on('exit', () => rmSync(copy, { recursive: true }));
cpSync(join(root, 'dist/firefox'), copy, { recursive: true });
const manifest = JSON.parse(readFileSync(join(copy, 'manifest.json'), 'utf8'));
const source = `release/vestibule-${manifest.version}-source.zip`;
// Firefox ties the saved logins to the id, and Mozilla gives each id to one account. So the id follows from the
// account alone, and stays the same in a new clone and with new keys.
const id = `vestibule@${createHash('sha256').update(`vestibule ${account}`).digest('hex').slice(0, 20)}`;
manifest.browser_specific_settings.gecko.id = id;
// Mozilla signs each version once.
manifest.version += `.${Math.floor((Date.now() - FIRST_MINUTE) / 60_000)}`;
writeFileSync(join(copy, 'manifest.json'), JSON.stringify(manifest, null, 2));

// Other users of the machine can read a command's arguments, but not its environment.
Object.assign(process.env, {
  WEB_EXT_API_KEY: issuer,
  WEB_EXT_API_SECRET: secret,
  WEB_EXT_SOURCE_DIR: copy,
  NO_UPDATE_NOTIFIER: '1',
});
console.log(`Sending version ${manifest.version} as ${id}. Mozilla usually takes a few minutes.`);
run(
  'web-ext',
  'sign',
  '--channel=unlisted',
  '--artifacts-dir=release',
  `--upload-source-code=${source}`,
  '--no-config-discovery',
);
console.log('At about:addons, choose Install Add-on From File, and pick the .xpi file in release.');
