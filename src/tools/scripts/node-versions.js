// Other releases of Node.js for the tests to run on. They come from conda-forge, and are kept in node_modules.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fail, root, run } from './run.js';

/** @param {string} command @returns {string | undefined} Undefined if the command cannot be run. */
const versionOf = (command) => spawnSync(command, ['--version'], { encoding: 'utf8' }).stdout;

/**
 * Installs a major version unless it is there. Returns a folder for `PATH` that holds `node` alone, so that the
 * packages which come with it, such as OpenSSL, do not replace the system's programs.
 * @param {number} major
 */
export function provideNode(major) {
  const prefix = join(root, 'node_modules', '.cache', `node-${major}`);
  const folder = join(prefix, 'path');
  const isInstalled = () => versionOf(join(folder, 'node'))?.startsWith(`v${major}.`);
  if (isInstalled()) return folder;

  if (!versionOf('micromamba')) {
    fail(
      `Missing: micromamba, which installs Node.js ${major} from conda-forge. Put it on PATH.\n` +
        '`npm test` does not need it, and runs on the Node.js that you have.',
    );
  }
  // An interrupted installation may have left part of itself.
  rmSync(prefix, { recursive: true, force: true });
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  run('micromamba', 'create', '--yes', '--quiet', '--prefix', prefix, ...channel, `nodejs=${major}`);
  mkdirSync(folder);
  symlinkSync(join('..', 'bin', 'node'), join(folder, 'node'));
  return isInstalled() ? folder : fail(`Node.js ${major} was installed in ${prefix}, but does not run.`);
}
