import { noted, noteFailure } from '../../failures/index.ts';
import { decodeText } from '../../protocol/bytes.ts';
import type { FindScheme } from '../../protocol/schemes/registry.ts';
import { isWeaker } from '../../protocol/verdicts.ts';
import {
  type Offer,
  type Platform,
  PRIVATE_STORE,
  type SavedChange,
  type Terms,
} from '../../session/index.ts';
import {
  changesBetween,
  type Draft,
  type Entry,
  isForOneOrigin,
  isRejectedBy,
  markRejected,
} from '../../vault/entry.ts';
import { boundsOf, entriesFor } from '../../vault/lookup.ts';
import { MANAGED_ID } from '../../vault/policy.ts';
import { VaultProblem } from '../../vault/problem.ts';
import type { PolicySource } from './policy.ts';
import type { SavedEntries } from './saved-entries.ts';

export type Account = Pick<Entry, 'id' | 'username' | 'rejected'> & {
  managed: boolean;
  /** It was saved under a stronger scheme than the offer's. */
  stronger: boolean;
};

const isManaged = (id: string) => id.startsWith(MANAGED_ID);

/** The vault and the policy's logins, as the session sees them. */
export function createSavedLogins(schemes: FindScheme, savedEntries: SavedEntries, policy: PolicySource) {
  const { vault, at, covers, automaticHosts, automaticBeside } = savedEntries;
  const isStronger = ({ scheme }: Entry, than: number) =>
    scheme !== undefined && isWeaker(than, schemes(scheme).strength());

  /** What is saved for an offer, all from one look. */
  async function lookUp(offer: Pick<Offer, 'space' | 'url'>) {
    const { matches, locked } = await at(offer.space.origin);
    const entries = entriesFor(matches, offer, (scheme) => schemes(scheme).entry === 'password');
    const termsOf = (entry: Entry): Terms => ({
      is: isManaged(entry.id) ? 'policy' : 'saved',
      bounds: boundsOf(entry, matches, offer.space),
    });
    return { entries, locked, termsOf };
  }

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

  const keep: Platform['saved']['accepted'] = async ({ identity, offer, remember, savedId }) => {
    const { store, origin, proxy, scheme, realm } = offer.space;
    if (store === PRIVATE_STORE) return undefined;
    const own = (await lookUp(offer)).entries.filter(({ id }) => !isManaged(id));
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
    // Only the user lowers a saved scheme, by ticking Remember under the warning.
    const learns = single && single.scheme !== scheme && !isStronger(single, offer.strength);
    if (learns || isRejectedBy(known, origin))
      await vault.update(known.id, (entry) => ({
        ...markRejected(entry, origin, false),
        ...(learns && { scheme }),
      }));
    return known.id;
  };

  const platform: Platform['saved'] = {
    async find(offer) {
      const { entries: found, locked, termsOf } = await lookUp(offer);
      // After one refusal no other account is tried either: each try may count towards a lockout.
      const automatic = found.find((entry) => entry.automatic);
      return {
        ids: found.map(({ id }) => id),
        locked,
        terms: Object.fromEntries(found.map((entry) => [entry.id, termsOf(entry)])),
        stronger: found.some((entry) => isStronger(entry, offer.strength)),
        automatic: automatic && !isRejectedBy(automatic, offer.space.origin) ? automatic : undefined,
      };
    },
    covers,
    automaticHosts,
    automaticBeside,
    // The form offers "Remember" only while the vault is open, and a login works whether it is saved or not.
    accepted: (login) => keep(login).catch((error) => noteFailure('remember', error) ?? login.savedId),
    // A policy's login cannot be marked. The session's pause holds it back until the browser restarts.
    rejected(id, { origin }) {
      if (!isManaged(id))
        vault.update(id, (entry) => markRejected(entry, origin, true)).catch(noted('mark refusal'));
    },
  };

  return {
    ...platform,
    ...{ vault, lookUp, put, remove },
    accounts: async (offer: Offer): Promise<Account[]> =>
      (await lookUp(offer)).entries.map((entry) => ({
        id: entry.id,
        username: entry.username,
        rejected: isRejectedBy(entry, offer.space.origin),
        managed: isManaged(entry.id),
        stronger: isStronger(entry, offer.strength),
      })),
  };
}

export type SavedLogins = ReturnType<typeof createSavedLogins>;
