import { decodeText } from '../protocol/bytes.ts';
import type { FindScheme } from '../protocol/schemes/registry.ts';
import { type Host, isWeaker, type Offer, PRIVATE_STORE, type SavedChange } from '../session/index.ts';
import {
  changesBetween,
  type Draft,
  type Entry,
  isForOneOrigin,
  isRejectedBy,
  markRejected,
} from '../vault/entry.ts';
import { entriesFor } from '../vault/lookup.ts';
import { MANAGED_ID } from '../vault/policy.ts';
import { VaultProblem } from '../vault/problem.ts';
import type { PolicyStore } from './policy-store.ts';
import type { SavedStore } from './saved-store.ts';

export type Account = Pick<Entry, 'id' | 'username' | 'rejected'> & { managed: boolean };

const isManaged = (id: string) => id.startsWith(MANAGED_ID);

/** The vault and the policy's logins, as the session sees them. */
export function createSavedLogins(schemes: FindScheme, store: SavedStore, policy: PolicyStore) {
  const { vault, at, covers, automaticHosts } = store;
  const entries = async (offer: Pick<Offer, 'space' | 'url'>) =>
    entriesFor(await at(offer.space.origin), offer, (scheme) => schemes(scheme).entry === 'password');

  async function put(drafts: Draft[]): Promise<SavedChange[]> {
    if (!(await policy()).allowSaving) throw new VaultProblem('savingForbidden');
    if (drafts.some(({ id = '' }) => isManaged(id))) throw new VaultProblem('invalidEntry');
    const before = await vault.list();
    const stored = await vault.put(drafts);
    return changesBetween(before, stored).filter(({ now }) => now);
  }

  async function remove(id: string): Promise<SavedChange[]> {
    if (isManaged(id)) throw new VaultProblem('invalidEntry');
    await vault.remove(id);
    return [{ id, differs: true }];
  }

  const keep: Host['saved']['accepted'] = async ({ identity, offer, remember, savedId }) => {
    const { store, origin, proxy, scheme, realm } = offer.space;
    if (store === PRIVATE_STORE) return undefined;
    const own = (await entries(offer)).filter(({ id }) => !isManaged(id));
    const known = own.find(({ id, username }) => (savedId ? id === savedId : username === identity.username));
    // What one host says is not written into an entry that others share.
    const single = known && isForOneOrigin(known) ? known : undefined;
    if (remember && (await policy()).allowSaving) {
      const place = single ?? { origin, proxy, realm: decodeText(realm) };
      const [entry] = await vault.put([
        { ...place, ...identity, scheme, automatic: remember.automatic, rejected: undefined },
      ]);
      return entry?.id;
    }
    if (known?.password !== identity.password) return savedId;
    if (isRejectedBy(known, origin) || (single && single.scheme !== scheme))
      await vault.update(known.id, (entry) => ({
        ...markRejected(entry, origin, false),
        ...(single && { scheme }),
      }));
    return known.id;
  };

  const host: Host['saved'] = {
    async find(offer) {
      const found = await entries(offer);
      // After one refusal no other account is tried either: each try may count towards a lockout.
      const automatic = found.find((entry) => entry.automatic);
      return {
        ids: found.map(({ id }) => id),
        stronger: found.some(({ scheme }) => scheme && isWeaker(offer.strength, schemes(scheme).strength())),
        automatic: automatic && !isRejectedBy(automatic, offer.space.origin) ? automatic : undefined,
      };
    },
    covers,
    automaticHosts,
    // The form offers "Remember" only while the vault is open, and a login works whether it is saved or not.
    accepted: (login) => keep(login).catch(() => login.savedId),
    // A policy's login cannot be marked. The session's pause holds it back until the browser restarts.
    rejected(id, { origin }) {
      if (!isManaged(id)) vault.update(id, (entry) => markRejected(entry, origin, true)).catch(() => {});
    },
  };

  return {
    ...host,
    ...{ vault, entries, put, remove },
    accounts: async (offer: Offer): Promise<Account[]> =>
      (await entries(offer)).map((entry) => ({
        id: entry.id,
        username: entry.username,
        rejected: isRejectedBy(entry, offer.space.origin),
        managed: isManaged(entry.id),
      })),
  };
}

export type SavedLogins = ReturnType<typeof createSavedLogins>;
