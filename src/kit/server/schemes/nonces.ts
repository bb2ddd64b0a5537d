// A Digest nonce carries its expiry and a proof of who issued it, so issuing one writes nothing. The store holds
// the key of those proofs, and the counts of the nonces that members have used.
//
// A store that runs out of space drops the key before the counts, since it is older. A nonce whose counts are
// gone then has no valid proof either, and cannot be replayed as if it were new.
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex } from '@noble/hashes/utils.js';
import { randomHex, sameSecret, toBytes } from '../../../protocol/bytes.ts';
import { type Counts, noCounts, spend } from '../counts.ts';
import type { Store } from '../store.ts';

const WINDOW = 1024;
/** How long a process issues nonces under one key. */
const KEY_USE = 24 * 3600_000;
/** In hex digits: 12 of the key's id, 12 of the expiry, 16 at random and 32 of the proof. */
const NONCE = /^[\da-f]{72}$/;

interface Key {
  id: string;
  secret: string;
  until: number;
  stored: Promise<void>;
}

const proofOf = (secret: string, start: string, realm: string) =>
  bytesToHex(hmac(sha256, toBytes(secret), toBytes(start + realm))).slice(0, 32);

export function createNonces(lifetime: number) {
  const keys = new WeakMap<Store, Key>();

  function keyFor(store: Store): Key {
    const known = keys.get(store);
    if (known && known.until > Date.now()) return known;
    const [id, secret] = [randomHex(6), randomHex(32)];
    const stored = store.update(`digest-key ${id}`, KEY_USE + lifetime, () => secret);
    stored.catch(() => keys.delete(store));
    const key = { id, secret, until: Date.now() + KEY_USE, stored };
    keys.set(store, key);
    return key;
  }

  async function isGenuine(store: Store, realm: string, nonce: string, id: string): Promise<boolean> {
    const secret = await store.get<string>(`digest-key ${id}`);
    if (!secret && keys.get(store)?.id === id) keys.delete(store);
    return (
      typeof secret === 'string' && sameSecret(nonce.slice(-32), proofOf(secret, nonce.slice(0, -32), realm))
    );
  }

  return {
    async issue(store: Store, realm: string): Promise<string> {
      const { id, secret, stored } = keyFor(store);
      await stored;
      const start =
        id +
        Math.ceil(Date.now() + lifetime)
          .toString(16)
          .padStart(12, '0') +
        randomHex(8);
      return start + proofOf(secret, start, realm);
    },

    /** Uses up one count of a nonce. False when the nonce is not ours or has expired, or the count was used. */
    async spend(store: Store, realm: string, nonce: string, count: number): Promise<boolean> {
      if (!NONCE.test(nonce) || Number.parseInt(nonce.slice(12, 24), 16) <= Date.now()) return false;
      let [known, fresh] = [false, false];
      const use = (first?: Counts) =>
        store.update<Counts>(`digest ${nonce}`, lifetime, (stored = first) => {
          const next = stored && spend(stored, count, WINDOW);
          [known, fresh] = [stored !== undefined, next !== undefined];
          return next ?? stored;
        });
      await use();
      if (!known && (await isGenuine(store, realm, nonce, nonce.slice(0, 12)))) await use(noCounts());
      return fresh;
    },
  };
}
