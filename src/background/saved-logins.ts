import browser from 'webextension-polyfill';
import { decodeText } from '../protocol/bytes.ts';
import type { FindScheme } from '../protocol/schemes/registry.ts';
import { type Host, isWeaker, type Offer, PRIVATE_STORE, type SavedChange } from '../session/index.ts';
import { type Draft, type Entry, entriesFor } from '../vault/entry.ts';
import { createVault } from '../vault/vault.ts';
import { deviceKey } from './device-key.ts';

export type Account = Pick<Entry, 'id' | 'username' | 'rejected'>;

export const LOCK_ALARM = 'lock';

/** The vault as the session logic sees it. */
export function createSavedLogins(schemes: FindScheme) {
  const vault = createVault({
    lasting: browser.storage.local,
    session: browser.storage.session,
    deviceKey,
    now: () => Date.now(),
    wakeAt: (when) => void browser.alarms.create(LOCK_ALARM, { when }),
  });

  const entries = async (offer: Pick<Offer, 'space' | 'url'>) =>
    entriesFor(await vault.at(offer.space.origin), offer, (scheme) => schemes(scheme).entry === 'password');

  const keep: Host['saved']['accepted'] = async ({ identity, offer, remember, savedId }) => {
    const { store, origin, proxy, scheme, realm } = offer.space;
    if (store === PRIVATE_STORE) return undefined;
    const known = (await entries(offer)).find(({ id, username }) =>
      savedId ? id === savedId : username === identity.username,
    );
    if (remember) {
      const place = known ?? { origin, proxy, realm: decodeText(realm) };
      const [entry] = await vault.put([
        { ...place, ...identity, scheme, automatic: remember.automatic, rejected: undefined },
      ]);
      return entry?.id;
    }
    if (known?.password !== identity.password) return savedId;
    if (known.rejected || known.scheme !== scheme)
      await vault.update(known.id, { rejected: undefined, scheme });
    return known.id;
  };

  async function put(drafts: Draft[]): Promise<SavedChange[]> {
    const before = new Map((await vault.list()).map((entry) => [entry.id, entry]));
    return (await vault.put(drafts)).flatMap((now) => {
      const old = before.get(now.id);
      return old
        ? { id: now.id, now, differs: old.username !== now.username || old.password !== now.password }
        : [];
    });
  }

  async function remove(id: string): Promise<SavedChange[]> {
    await vault.remove(id);
    return [{ id, differs: true }];
  }

  const host: Host['saved'] = {
    async find(offer) {
      const found = await entries(offer);
      // After one refusal no other account is tried either: each try may count towards a lockout.
      const automatic = found.find((entry) => entry.automatic);
      const stronger = found.some(
        ({ scheme }) => scheme && isWeaker(offer.strength, schemes(scheme).strength()),
      );
      return {
        ids: found.map(({ id }) => id),
        stronger,
        automatic: automatic?.rejected ? undefined : automatic,
      };
    },
    // The form offers "Remember" only while the vault is open, and a login works whether it is saved or not.
    accepted: (login) => keep(login).catch(() => login.savedId),
    rejected: (id) => void vault.update(id, { rejected: true }).catch(() => {}),
  };

  return {
    ...host,
    vault,
    entries,
    put,
    remove,
    accounts: async (offer: Offer): Promise<Account[]> =>
      (await entries(offer)).map(({ id, username, rejected }) => ({ id, username, rejected })),
  };
}

export type SavedLogins = ReturnType<typeof createSavedLogins>;
