// Where the sync file is, and what opens it.
import type { Protection } from '../envelope.ts';
import { isLocal } from '../pattern.ts';
import { VaultProblem } from '../problem.ts';

/** Servers do not compress an ending that they do not know, and compression spoils their ETags. */
const FILE_NAME = 'logins.vestibule';

export interface Server {
  url: string;
  username: string;
  password: string;
  /** What the server asked for when sync was turned on. Later it gets nothing weaker. */
  scheme?: 'basic' | 'digest';
}

/** It is kept inside the vault. The passphrase itself is not. */
export interface SyncAccount extends Server {
  protection: Protection;
  /** In base64. */
  key: string;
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
