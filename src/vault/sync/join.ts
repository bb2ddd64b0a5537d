// Turning sync on. Nothing is stored, and no login is sent, until the user has seen what a merge would do.
import { type Entry, withoutPasswords } from '../entry.ts';
import type { Shared } from '../merge.ts';
import { VaultProblem } from '../problem.ts';
import { type Difference, differenceOf, takeIn } from '../take-in.ts';
import { readSyncAddress, type SyncAccount } from './account.ts';
import { keyFrom, openSyncFile, readSyncFile } from './file.ts';
import { createRemote, type Network } from './webdav.ts';

export interface SyncForm {
  address: string;
  username: string;
  password: string;
  passphrase: string;
}

export interface JoinPreview {
  url: string;
  /** There is no file yet, so this browser chooses the passphrase. */
  isNew: boolean;
  /** What happens to this browser's list, and to that of the others. No entry has its password. */
  here: Difference;
  there: Difference;
  /** The accounts that turn out to have two passwords. */
  conflicts: Entry[];
}

function shown(before: Entry[], after: Entry[]): Difference {
  const { added, changed, removed } = differenceOf(before, after);
  return {
    added: withoutPasswords(added),
    changed: withoutPasswords(changed),
    removed: withoutPasswords(removed),
  };
}

export async function lookAtServer(
  network: Network,
  { address, username, password, passphrase }: SyncForm,
  ours: Shared,
): Promise<{ account: SyncAccount; preview: JoinPreview }> {
  if (/[:\p{Cc}]/u.test(username)) throw new VaultProblem('syncLogin');
  // The server would hold both the file and its key.
  if (passphrase === password) throw new VaultProblem('syncSamePassphrase');
  const server = { url: readSyncAddress(address), username, password };
  const remote = createRemote(network, server);
  const stored = await remote.read();
  const file = stored.is === 'file' ? readSyncFile(stored.text) : undefined;
  const key = await keyFrom(passphrase, file);
  const theirs: Shared = file
    ? await openSyncFile(file, key).catch(() => Promise.reject(new VaultProblem('wrongPassphrase')))
    : { entries: [], deleted: [] };

  await remote.checkWriting();

  const { entries, replaced } = takeIn(ours, theirs);
  const known = new Set(ours.replaced?.map(({ id }) => id));
  return {
    account: { ...server, ...key, scheme: remote.scheme() },
    preview: {
      ...{ url: server.url, isNew: !file },
      ...{ here: shown(ours.entries, entries), there: shown(theirs.entries, entries) },
      conflicts: withoutPasswords(replaced.filter(({ id }) => !known.has(id))),
    },
  };
}
