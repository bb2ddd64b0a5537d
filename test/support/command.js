import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { root } from '../../src/tools/scripts/run.js';

export const COMMAND = join(root, 'dist/lib/command.js');

/** Runs the built `vestibule` command. */
export const runCommand = (args, input = '', env = {}) =>
  new Promise((resolve) => {
    const child = execFile(
      process.execPath,
      [COMMAND, ...args],
      { env: { ...process.env, ...env } },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
