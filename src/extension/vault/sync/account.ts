// Where the sync file is, and what opens it.
import * as v from 'valibot';
import { isLocal } from '../matching/pattern.ts';
import { VaultProblem } from '../problem.ts';
import { passphraseLockSchema } from '../storage/keys.ts';

/** Servers do not compress an ending that they do not know, and compression spoils their ETags. */
const FILE_NAME = 'logins.vestibule';

const serverSchema = v.object({
  url: v.string(),
  username: v.string(),
  password: v.string(),
  /** What the server asked for when sync was turned on. Later it gets nothing weaker. */
  scheme: v.optional(v.picklist(['basic', 'digest'])),
});

/** The key that a sync passphrase gives, in base64, and how it was derived. */
const syncKeySchema = v.object({ protection: passphraseLockSchema, key: v.string() });

/** It is kept inside the vault. The passphrase itself is not. */
export const syncAccountSchema = v.object({
  ...serverSchema.entries,
  ...syncKeySchema.entries,
  /** The key from before a change of the passphrase, until the file has been written under the new one. */
  previous: v.optional(syncKeySchema),
  /** The salts of earlier keys. Whoever knew those may have written such a file, so it is replaced without a merge. */
  retired: v.optional(v.array(v.string())),
  /** The file has been seen under another key, so nothing more is written under this one. */
  isOutdated: v.optional(v.boolean()),
});

export type Server = v.InferOutput<typeof serverSchema>;
export type SyncKey = v.InferOutput<typeof syncKeySchema>;
export type SyncAccount = v.InferOutput<typeof syncAccountSchema>;

/** The account under another key. */
export function rekeyed(
  { previous: _, isOutdated: __, ...account }: SyncAccount,
  next: SyncKey,
): SyncAccount {
  const salts = [...(account.retired ?? []), account.protection.salt];
  return { ...account, ...next, retired: salts.filter((salt) => salt !== next.protection.salt) };
}

/** The file's URL, from the address of the file or of its folder. */
export function readSyncAddress(text: string): string {
  const address = text.trim();
  const url = URL.parse(address.includes('://') ? address : `https://${address}`);
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search || url.hash)
    throw new VaultProblem('syncAddress');
  if (url.hostname.includes('*')) throw new VaultProblem('syncAddress');
  if (url.protocol === 'http:' && !isLocal(url.origin)) throw new VaultProblem('syncNeedsHttps');
  const path = /\.(vestibule|json)$/i.test(url.pathname)
    ? url.pathname
    : `${url.pathname.replace(/\/$/, '')}/${FILE_NAME}`;
  return url.origin + path;
}
