// The programs from outside npm that the demo and the tests use.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fail, isRoot, run } from './run.js';

/** @typedef {{ names: string[], debian: string[], variable?: string, needs?: string[] }} Program */

/** @satisfies {Record<string, Program>} */
const programs = {
  chromium: {
    names: [
      'chromium',
      'chromium-browser',
      'google-chrome',
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
    ],
    debian: ['chromium'],
    variable: 'CHROMIUM',
  },
  firefox: {
    names: [
      'firefox-esr',
      'firefox',
      '/Applications/Firefox.app/Contents/MacOS/firefox',
      'C:\\Program Files\\Mozilla Firefox\\firefox.exe',
    ],
    debian: ['firefox-esr'],
    variable: 'FIREFOX',
  },
  Xvfb: { names: ['Xvfb'], debian: ['xvfb'] },
  openbox: { names: ['openbox'], debian: ['openbox'] },
  xdotool: { names: ['xdotool'], debian: ['xdotool'] },
  xset: { names: ['xset'], debian: ['x11-xserver-utils'] },
  curl: { names: ['curl'], debian: ['curl'] },
  git: { names: ['git'], debian: ['git'] },
  openssl: { names: ['openssl'], debian: ['openssl'] },
  apache2: { names: ['apache2'], debian: ['apache2'] },
  nginx: { names: ['nginx'], debian: ['nginx'] },
  lighttpd: {
    names: ['lighttpd'],
    debian: ['lighttpd', 'lighttpd-mod-openssl'],
    needs: ['/usr/lib/lighttpd/mod_openssl.so'],
  },
  caddy: { names: ['caddy'], debian: ['caddy'] },
  redis: { names: ['redis-server'], debian: ['redis-server'] },
  htpasswd: { names: ['htpasswd'], debian: ['apache2-utils'] },
  python: { names: ['python3'], debian: ['python3'] },
  wget: { names: ['wget'], debian: ['wget'] },
  squid: { names: ['squid'], debian: ['squid'] },
  fossil: { names: ['fossil'], debian: ['fossil'] },
  nzbget: { names: ['nzbget'], debian: ['nzbget'] },
  rclone: { names: ['rclone'], debian: ['rclone'] },
  wrk: { names: ['wrk'], debian: ['wrk'] },
};

/** @typedef {keyof typeof programs} Name */

/** @type {Name[]} */
export const FOR_BROWSER_TESTS = [
  'chromium',
  'firefox',
  'Xvfb',
  'openbox',
  'xdotool',
  'xset',
  'curl',
  'openssl',
];
/** @type {Name[]} */
export const SERVERS = [
  'apache2',
  'nginx',
  'lighttpd',
  'squid',
  'caddy',
  'redis',
  'htpasswd',
  'python',
  'wget',
  'fossil',
  'rclone',
  'nzbget',
];

/** @param {Name} name @returns {string | undefined} */
export function find(name) {
  const { names, variable, needs = [] } = /** @type {Program} */ (programs[name]);
  const chosen = variable && process.env[variable];
  if (chosen)
    return existsSync(chosen) ? chosen : fail(`${variable} is set to ${chosen}, which does not exist.`);
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const found = names
    .flatMap((each) => (/[/\\]/.test(each) ? each : folders.map((folder) => join(folder, each))))
    .find(existsSync);
  return needs.every(existsSync) ? found : undefined;
}

/**
 * Installs what is missing from Debian's packages when run as root, and otherwise says how to get it.
 * @param {Name[]} names
 */
export function provide(names) {
  const missing = names.filter((name) => !find(name));
  if (missing.length === 0) return;
  const packages = missing.flatMap((name) => programs[name].debian);
  if (!isRoot || !existsSync('/usr/bin/apt-get')) {
    fail(
      `Missing: ${missing.join(', ')}. On Debian, run:\n\n  sudo apt-get update && sudo apt-get install ${packages.join(' ')}\n\n` +
        "Elsewhere, put these programs on PATH. CHROMIUM and FIREFOX may name the browsers' executables.",
    );
  }
  run('apt-get', 'update', '-qq');
  run('apt-get', 'install', '-y', '-qq', '--no-install-recommends', 'fonts-dejavu-core', ...packages);
}
