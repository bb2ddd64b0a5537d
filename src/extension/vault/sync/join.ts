// Turning sync on. Nothing is stored, and no login is sent, until the user has seen what a merge would do.
import * as v from 'valibot';
import { type Draft, type Entry, withoutPasswords } from '../entry.ts';
import { type Difference, differenceOf } from '../merge/difference.ts';
import { EMPTY, merge } from '../merge/merge.ts';
import { VaultProblem } from '../problem.ts';
import type { Shared } from '../schemas.ts';
import { readSyncAddress, type SyncAccount } from './account.ts';
import { keyFrom, openSyncFile, readSyncFile } from './file.ts';
import { createRemote, type Network } from './webdav.ts';

export const syncFormSchema = v.object({
  address: v.string(),
  username: v.string(),
  password: v.string(),
  passphrase: v.string(),
});

export type SyncForm = v.InferOutput<typeof syncFormSchema>;

export interface JoinPreview {
  url: string;
  /** There is no file yet, so this browser chooses the passphrase. */
  isNew: boolean;
  /** What happens to this browser's list, and to that of the others. No entry has its password. */
  here: Difference;
  there: Difference;
  /** The accounts that turn out to have two passwords. */
  conflicts: Draft[];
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
  now: number,
): Promise<{ account: SyncAccount; preview: JoinPreview }> {
  if (username.includes(':') || /\p{Cc}/u.test(username + password)) throw new VaultProblem('syncLogin');
  // The server would hold both the file and its key.
  if (passphrase === password) throw new VaultProblem('syncSamePassphrase');
  const server = { url: readSyncAddress(address), username, password };
  const remote = createRemote(network, server);
  const stored = await remote.read();
  const file = stored.is === 'file' ? readSyncFile(stored.text) : undefined;
  const key = await keyFrom(passphrase, file);
  const theirs = file ? await openSyncFile(file, key, 'wrongPassphrase') : EMPTY;

  await remote.checkWriting();

  const { entries, history } = merge(ours, theirs, now);
  const known = new Set(ours.history.map(({ id }) => id));
  const conflicts = history.filter(({ id, conflict }) => conflict && !known.has(id));
  return {
    account: { ...server, ...key, scheme: remote.scheme() },
    preview: {
      url: server.url,
      isNew: !file,
      here: shown(ours.entries, entries),
      there: shown(theirs.entries, entries),
      conflicts: withoutPasswords(conflicts.map(({ was }) => was)),
    },
  };
}
