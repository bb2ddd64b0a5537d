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

/** The npm workspaces. Each lists the packages that one job needs beyond those of the build. */
export const WORKSPACES = ['vestibule-start', 'vestibule-sign', 'vestibule-tests'];

/** @param {string} name */
const isInstalled = (name) => existsSync(join(root, 'node_modules', name));

/**
 * Installs the packages of the build and of these workspaces, unless they are there and newer than the lock file.
 * @param {string[]} workspaces
 */
export function installPackages(...workspaces) {
  const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
  if (major < 20 || (major === 20 && minor < 19))
    fail(`Vestibule needs Node.js 20.19 or later; this is ${process.version}.`);
  const installed = join(root, 'node_modules', '.package-lock.json');
  const current =
    existsSync(installed) && statSync(installed).mtimeMs >= statSync(join(root, 'package-lock.json')).mtimeMs;
  // No package here needs an install script, and the project's own would call this again.
  const justInstalled = process.env.npm_lifecycle_event === 'prepare';
  if ((current || justInstalled) && ['vite', ...workspaces].every(isInstalled)) return;
  // `npm ci` removes what it is not asked for, so it is also asked for what is there.
  const wanted = WORKSPACES.filter((name) => workspaces.includes(name) || isInstalled(name));
  const scope =
    wanted.length > 0
      ? ['--include-workspace-root', ...wanted.map((name) => `--workspace=${name}`)]
      : ['--workspaces=false'];
  run('npm', 'ci', ...scope, '--include=dev', '--ignore-scripts', '--loglevel=error');
}
