// One sync: read the file, merge it, and write back what it lacks.
import { toBase64 } from '../../../protocol/bytes.ts';
import { fingerprintOf } from '../merge/merge.ts';
import { VaultProblem } from '../problem.ts';
import type { Shared } from '../schemas.ts';
import type { SyncAccount, SyncKey } from './account.ts';
import { isUnder, openSyncFile, readSyncFile, sealSyncFile } from './file.ts';
import type { Seen } from './status.ts';
import type { Remote } from './webdav.ts';

export interface Exchange {
  remote: Remote;
  key: SyncAccount;
  /** Merges the file's logins, if any are given, into this browser's, and gives those. */
  takeIn(shared?: Shared): Promise<Shared>;
  pause(milliseconds: number): Promise<unknown>;
}

/** Apache matches no ETag within a second of a write. */
const PAUSE = 1100;
const MAX_WRITES = 4;
/** After so many refusals of a condition that held, the server cannot check one. */
const MAX_FALSE_REFUSALS = 2;

async function markOf(shared: Shared, { key }: SyncKey): Promise<string> {
  const bytes = new TextEncoder().encode(key + fingerprintOf(shared));
  return toBase64(new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)));
}

/** What a file holds, with its mark. One under a retired key counts as holding nothing. */
async function contentsOf(text: string, account: SyncAccount): Promise<{ shared?: Shared; mark: string }> {
  const file = readSyncFile(text);
  const key = account.previous && isUnder(file, account.previous) ? account.previous : account;
  if (key === account && account.retired?.includes(file.protection.salt)) return { mark: '' };
  const shared = await openSyncFile(file, key);
  return { shared, mark: await markOf(shared, key) };
}

/**
 * Nothing is written over a file that has not been merged, unless its key is retired. A write counts only once it has been read back, and a
 * browser keeps all that it has, so it mends a write that the server lost or let another overwrite.
 */
async function readAndWrite({ remote, key, takeIn, pause }: Exchange, before?: Seen): Promise<Seen> {
  let seen = before;
  let written: { text: string; mark: string; wasRefused: boolean } | undefined;
  let [lastText, falseRefusals] = ['', 0];

  for (let writes = 0; ; writes++) {
    // After a write the whole file is read, since some servers' ETags change only once a second.
    const stored = await remote.read(written ? undefined : seen?.etag);
    let theirs: Shared | undefined;
    if (stored.is === 'missing') seen = undefined;
    if (stored.is === 'file') {
      const { text, etag } = stored;
      if (text === written?.text) return { etag, mark: written.mark };
      falseRefusals = written?.wasRefused && text === lastText ? falseRefusals + 1 : 0;
      lastText = text;
      const { shared, mark } = await contentsOf(text, key);
      [theirs, seen] = [shared, { etag, mark }];
    }
    const ours = await takeIn(theirs);
    const mark = await markOf(ours, key);
    if (seen && mark === seen.mark) return seen;
    if (writes === MAX_WRITES) throw new VaultProblem('syncNotKept');

    const text = await sealSyncFile(ours, key);
    const etag = falseRefusals < MAX_FALSE_REFUSALS ? seen?.etag : undefined;
    written = { text, mark, wasRefused: !(await remote.write(text, seen ? { etag } : 'missing')) };
    if (written.wasRefused) await pause(PAUSE);
  }
}

/** Some servers show a file while another browser is still writing it, so one that looks damaged is read once more. */
export const exchange = (parts: Exchange, before?: Seen): Promise<Seen> =>
  readAndWrite(parts, before).catch(async (problem) => {
    if (problem.code !== 'syncDamaged') throw problem;
    await parts.pause(PAUSE);
    return readAndWrite(parts);
  });
