// Who may use a file is more than its owner and mode: an ACL and a security label count too, and Node.js can neither
// read nor write those. With an ACL, the mode's bits for the group are a mask, so copying them alone widens access.
import { execFile } from 'node:child_process';
import { chown, stat } from 'node:fs/promises';
import { promisify } from 'node:util';

/**
 * Gives `to` the owner, mode, ACL and extended attributes of `from`, and leaves its content. Resolves to whether that
 * worked. It takes GNU's `cp`, and the right to set that owner.
 */
export async function copyAccess(from: string, to: string): Promise<boolean> {
  if (process.platform !== 'linux') return false;
  try {
    const { uid, gid } = await stat(from);
    // `cp` does not report an owner that it may not set.
    await chown(to, uid, gid);
    await promisify(execFile)('cp', ['--attributes-only', '--preserve=all', '--', from, to]);
    return true;
  } catch {
    return false;
  }
}
