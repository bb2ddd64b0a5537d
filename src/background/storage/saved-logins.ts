import { noted } from '../../failures/index.ts';
import { decodeText } from '../../protocol/bytes.ts';
import type { FindScheme } from '../../protocol/schemes/registry.ts';
import { isWeaker } from '../../protocol/verdicts.ts';
import {
  type Offer,
  type Platform,
  PRIVATE_STORE,
  type SavedChange,
  type Space,
  type Terms,
} from '../../session/index.ts';
import type { Edit } from '../../vault/contents.ts';
import { changesBetween, type Entry, isForOneOrigin, isRejectedBy, markRejected } from '../../vault/entry.ts';
import { boundsOf, entriesFor } from '../../vault/lookup.ts';
import type { Shared } from '../../vault/merge.ts';
import { MANAGED_ID } from '../../vault/policy.ts';
import { VaultProblem } from '../../vault/problem.ts';
import type { PolicySource } from './policy.ts';
import type { SavedEntries } from './saved-entries.ts';

export const isManaged = (id: string): boolean => id.startsWith(MANAGED_ID);

/** Where a new entry for a space is. */
export const placeOf = ({ origin, proxy, scheme, realm }: Space) => ({
  origin,
  proxy,
  scheme,
  realm: decodeText(realm),
});

/** The vault and the policy's logins, as the session sees them. `onEdit` lets the active logins follow an edit. */
export function createSavedLogins(
  schemes: FindScheme,
  { vault, at, ...questions }: SavedEntries,
  policy: PolicySource,
  onEdit: (changes: SavedChange[]) => Promise<void>,
) {
  const isStronger = ({ scheme }: Entry, than: number) =>
    scheme !== undefined && isWeaker(than, schemes(scheme).strength());

  /** What is saved for an offer, all from one look. */
  async function lookUp(offer: Pick<Offer, 'space' | 'url'>) {
    const { matches, locked } = await at(offer.space.origin);
    const termsOf = (entry: Entry): Terms => ({
      is: isManaged(entry.id) ? 'policy' : 'saved',
      bounds: boundsOf(entry, matches, offer.space),
    });
    return { entries: entriesFor(matches, offer), locked, termsOf };
  }

  async function edit(wanted: Edit) {
    const { put = [], remove = [], merge } = wanted;
    if ((put.length > 0 || merge) && !(await policy()).allowSaving) throw new VaultProblem('savingForbidden');
    if ([...put.map(({ id = '' }) => id), ...remove].some(isManaged)) throw new VaultProblem('invalidEntry');
    const result = await vault.edit(wanted);
    await onEdit(changesBetween(result.undo.put, result.contents.entries));
    return result;
  }

  async function takeIn(shared: Shared): Promise<Shared> {
    const { contents, undo } = await vault.takeIn(shared);
    if (undo.put.length + undo.remove.length > 0) await onEdit(changesBetween(undo.put, contents.entries));
    return contents;
  }

  const accepted: Platform['saved']['accepted'] = async ({ identity, offer, remember, savedId }) => {
    const { store, origin, scheme } = offer.space;
    if (store === PRIVATE_STORE) return undefined;
    const own = (await lookUp(offer)).entries.filter(({ id }) => !isManaged(id));
    const wanted = remember?.updates ?? savedId;
    const known = own.find(({ id, username }) => (wanted ? id === wanted : username === identity.username));
    // What one host says is not written into an entry that others share, unless the user asked for that.
    const single = known && isForOneOrigin(known) ? known : undefined;
    if (remember) {
      const draft =
        known && remember.updates
          ? { ...known, ...identity, rejectedBy: undefined }
          : { ...(single ?? placeOf(offer.space)), ...identity, scheme, automatic: remember.automatic };
      return (await edit({ put: [{ ...draft, rejected: undefined }] })).stored[0]?.id;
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
    ...questions,
    accepted,

    async find(offer) {
      const { entries, locked, termsOf } = await lookUp(offer);
      // After one refusal no other account is tried either: each try may count towards a lockout.
      const automatic = entries.find((entry) => entry.automatic);
      return {
        ids: entries.map(({ id }) => id),
        locked,
        needsPassphrase: locked && (await vault.status()).state === 'locked',
        terms: Object.fromEntries(entries.map((entry) => [entry.id, termsOf(entry)])),
        stronger: entries.some((entry) => isStronger(entry, offer.strength)),
        automatic: automatic && !isRejectedBy(automatic, offer.space.origin) ? automatic : undefined,
      };
    },

    // A policy's login cannot be marked. The session's pause holds it back until the browser restarts.
    rejected(id, { origin }) {
      if (!isManaged(id))
        vault.update(id, (entry) => markRejected(entry, origin, true)).catch(noted('mark refusal'));
    },
  };

  return { ...platform, vault, at, lookUp, edit, takeIn, isStronger };
}

export type SavedLogins = ReturnType<typeof createSavedLogins>;
