// The scripts in this folder run before anything is built, so they are JavaScript with checked types.
import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../../..', import.meta.url));
export const BUILDS = /** @type {const} */ (['chrome', 'chrome-full', 'firefox']);
export const isRoot = process.getuid?.() === 0;

/** @param {string} message @returns {never} */
export function fail(message) {
  console.error(message);
  process.exit(1);
}

/**
 * Runs a command in the checkout, and ends this process if it fails.
 * @param {string} command @param {string[]} args
 */
export function run(command, ...args) {
  const PATH = [join(root, 'node_modules', '.bin'), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, DEBIAN_FRONTEND: 'noninteractive' };
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    env,
    stdio: 'inherit',
    shell: process.platform === 'win32',
  });
  if (status !== 0) fail(`${[command, ...args].join(' ')} failed${error ? `: ${error.message}` : ''}`);
}

/** Installs the npm packages, unless they are there and newer than the lock file. */
export function installPackages() {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    fail(`Vestibule needs Node.js 20.19 or later; this is ${process.version}.`);
  const installed = join(root, 'node_modules', '.package-lock.json');
  const current =
    existsSync(installed) && statSync(installed).mtimeMs >= statSync(join(root, 'package-lock.json')).mtimeMs;
  // No package here needs an install script, and the project's own would call this again.
  const justInstalled = process.env.npm_lifecycle_event === 'prepare';
  if (!(current || justInstalled) || !existsSync(join(root, 'node_modules', 'vite')))
    run('npm', 'ci', '--include=dev', '--ignore-scripts', '--loglevel=error');
}
