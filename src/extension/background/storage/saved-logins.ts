import { decodeText } from '../../../protocol/bytes.ts';
import { HEADER_SCHEME } from '../../../protocol/schemes/header-token.ts';
import { findScheme } from '../../../protocol/schemes/registry.ts';
import type { Identity } from '../../../protocol/schemes/scheme.ts';
import { isWeaker } from '../../../protocol/verdicts.ts';
import { noted } from '../../failures/index.ts';
import {
  type Offer,
  type Place,
  type Platform,
  PRIVATE_STORE,
  type Remember,
  type SavedChange,
  type Space,
  spaceKey,
  type Terms,
} from '../../session/index.ts';
import {
  changesBetween,
  type Draft,
  type Entry,
  isAccountOf,
  isForOneOrigin,
  isRejectedBy,
  isSameLogin,
  strongerOf,
  takesPassword,
} from '../../vault/entry.ts';
import { boundsOf, entriesFor, names, ranked } from '../../vault/matching/lookup.ts';
import { preferredIn } from '../../vault/matching/preference.ts';
import { parentOf, widened, wideningOf } from '../../vault/matching/siblings.ts';
import { isManaged } from '../../vault/policy.ts';
import { VaultProblem } from '../../vault/problem.ts';
import type { Edit, Shared } from '../../vault/schemas.ts';
import type { Outcome } from '../../vault/vault.ts';
import type { PolicySource } from './policy.ts';
import type { SavedEntries } from './saved-entries.ts';
import { createSavedLoans } from './saved-loans.ts';
import type { Waiting, WaitingLogins } from './waiting.ts';

const MAX_COMPARED = 100;

/** What a new entry takes from its space. */
const placeOf = ({ origin, proxy, scheme, realm }: Space): Omit<Draft, keyof Identity | 'automatic'> => ({
  origin,
  proxy,
  realm: decodeText(realm),
  ...(takesPassword(scheme)
    ? { scheme }
    : scheme.startsWith(HEADER_SCHEME)
      ? { kind: 'token', header: scheme.slice(HEADER_SCHEME.length) }
      : { kind: 'token', tokenScheme: scheme === 'bearer' ? undefined : scheme }),
});

/** The vault and the policy's logins, as the session sees them. `onEdit` lets the active logins follow an edit. */
export function createSavedLogins(
  savedEntries: SavedEntries,
  policy: PolicySource,
  waiting: WaitingLogins,
  onEdit: (changes: SavedChange[]) => Promise<void>,
) {
  const { vault, at, bearingOn: _, ...questions } = savedEntries;
  /** Of an offer's entries, those that have used a stronger scheme. A closer entry of the same login speaks for the others. */
  const strongerAmong = (entries: Entry[], than: number) =>
    entries.filter(
      (entry) =>
        entry.scheme !== undefined &&
        isWeaker(than, findScheme(entry.scheme).strength()) &&
        entries.find((each) => isSameLogin(each, entry) && each.scheme !== undefined) === entry,
    );

  /** What is saved for an offer, all from one look. */
  async function lookUp(offer: Pick<Offer, 'space' | 'url'>) {
    const { matches, locked } = await at(offer.space.origin);
    const termsOf = (entry: Entry): Terms => ({
      is: isManaged(entry.id) ? 'policy' : 'saved',
      bounds: boundsOf(entry, matches, offer.space),
    });
    const fitting = entriesFor(matches, offer);
    const observed = fitting.length > 1 ? await vault.observed() : undefined;
    const { entries, isPicked } = observed
      ? preferredIn(offer.space.store, fitting, matches, observed)
      : { entries: fitting, isPicked: false };
    return { entries, isPicked, locked, termsOf };
  }

  /**
   * The logins of a host's siblings that could be widened to it, the closest first. Each account is listed once. An
   * ignored host has none.
   */
  async function siblingsOf(offer: Pick<Offer, 'space' | 'url' | 'strength'>) {
    const { matches } = await at(offer.space.origin);
    if (ranked(matches, offer.url, offer.space.proxy)[0]?.ignore) return [];
    const parent = parentOf(offer.space.origin);
    const near =
      parent && (await policy()).allowSaving && offer.space.store !== PRIVATE_STORE
        ? await vault.below(parent)
        : [];
    const siblings = near.flatMap((entry) => {
      const widening = strongerAmong([entry], offer.strength).length === 0 && wideningOf(entry, offer);
      return widening ? { entry, ...widening } : [];
    });
    const closest = siblings.sort((a, b) => b.pattern.length - a.pattern.length).slice(0, MAX_COMPARED);
    return closest.filter(
      ({ entry }, index) => closest.findIndex((each) => isSameLogin(each.entry, entry)) === index,
    );
  }

  async function pickAmong(entries: readonly Entry[], store: string, id: string): Promise<void> {
    const others = entries.flatMap((entry) => (entry.id === id ? [] : entry.id));
    if (others.length > 0 && store !== PRIVATE_STORE) await vault.notePick(store, id, others);
  }

  /** The user has logged in with this entry by hand, so the offer's cookie store keeps it. */
  async function notePick(offer: Pick<Offer, 'space' | 'url'>, id: string): Promise<void> {
    const { entries, locked } = await lookUp(offer);
    if (!locked) await pickAmong(entries, offer.space.store, id);
  }

  /** Makes an entry the one that an origin gets in a cookie store, in place of its other accounts. */
  async function putFirst({ store, origin }: Place, id: string): Promise<void> {
    const { matches, locked } = await at(origin);
    if (!locked)
      await pickAmong(
        matches.map(({ entry }) => entry),
        store,
        id,
      );
  }

  const ownFor = async (offer: Offer) => (await lookUp(offer)).entries.filter(({ id }) => !isManaged(id));

  async function followed<Result extends Outcome>(outcome: Result): Promise<Result> {
    if (outcome.steps.length + outcome.before.length > 0)
      await onEdit(changesBetween(outcome.before, outcome.contents.entries));
    return outcome;
  }

  async function maySave(): Promise<void> {
    if (!(await policy()).allowSaving) throw new VaultProblem('savingForbidden');
  }

  async function edit(wanted: Edit) {
    const { change = [], remove = [], discard: _discard, purge: _purge, ...saving } = wanted;
    if (change.length > 0 || Object.values(saving).some(Boolean)) await maySave();
    if ([...change.map(({ seen }) => seen.id), ...remove].some(isManaged))
      throw new VaultProblem('invalidEntry');
    return followed(await vault.edit(wanted));
  }

  /** Resolves to the new entry's id. Until the user has chosen the protection, it waits and has none. */
  const add = (item: Waiting): Promise<string | undefined> =>
    edit({ add: [item.draft] }).then(
      ({ ids }) => ids[0],
      async (problem) => {
        if (problem.code !== 'needsProtection') throw problem;
        return void (await waiting.add(item));
      },
    );

  /**
   * Saves a login that the user typed, in the entry that they chose, or in that of its account, or in a new one. What one
   * host takes is not written into an entry that other hosts share, unless the user chose that.
   */
  async function remember(
    offer: Offer,
    { username, password }: Identity,
    { automatic, updates }: Remember,
    more: { place?: Partial<Draft>; tabId?: number; lowersScheme?: boolean } = {},
  ): Promise<string | undefined> {
    const own = await ownFor(offer);
    const chosen = own.find(({ id }) => id === updates);
    const seen =
      chosen ?? own.find((entry) => isForOneOrigin(entry) && isAccountOf(entry, { username, password }));
    const place = { ...placeOf(offer.space), ...more.place };
    if (!seen)
      return add({
        draft: { ...place, username, password, automatic },
        key: spaceKey(offer.space),
        tabId: more.tabId,
      });
    const to = {
      ...seen,
      username,
      password,
      scheme: place.scheme,
      automatic: chosen ? seen.automatic : automatic,
    };
    await edit({
      change: [
        {
          seen,
          to,
          lowersScheme: more.lowersScheme && !chosen && strongerOf(seen.scheme, to.scheme) !== to.scheme,
        },
      ],
    });
    return seen.id;
  }

  const accepted: Platform['saved']['accepted'] = async ({ identity, offer, remember: wish, savedId }) => {
    const { store, origin, scheme } = offer.space;
    if (store === PRIVATE_STORE) return undefined;
    // The form warns of a weaker scheme, so ticking Remember there is the one way to lower it.
    if (wish) {
      const id = await remember(offer, identity, wish, { lowersScheme: true });
      if (id) await notePick(offer, id);
      return id;
    }
    const known = (await ownFor(offer)).find((entry) =>
      savedId ? entry.id === savedId : isAccountOf(entry, identity),
    );
    if (known?.password !== identity.password) return savedId;
    if (strongerOf(known.scheme, scheme) !== known.scheme) await vault.noteScheme(known.id, scheme);
    if (isRejectedBy(known, origin)) await vault.noteRefusal(known.id, origin, false);
    return known.id;
  };

  const platform: Platform['saved'] = {
    ...questions,
    ...createSavedLoans(savedEntries),
    accepted,

    async widen(id, offer) {
      const sibling = (await siblingsOf(offer)).find(({ entry }) => entry.id === id);
      if (sibling) await edit({ change: [{ seen: sibling.entry, to: widened(sibling.entry, sibling) }] });
      return sibling !== undefined;
    },

    async find(offer, { strangers, isPart } = { strangers: [], isPart: false }) {
      const { entries, isPicked, locked, termsOf } = await lookUp(offer);
      const candidates = isPicked ? entries.slice(0, 1) : entries;
      const unnamedBy = (entry: Entry) => strangers.filter((page) => !names(entry, page));
      // Nobody can be asked for a part of another site's page, so to name that page is to say yes.
      const mayStart = (entry: Entry) => entry.automatic || (isPart && strangers.length > 0);
      // After one refusal no other account is tried either: each try may count towards a lockout.
      const automatic = candidates.find((entry) => mayStart(entry) && unnamedBy(entry).length === 0);
      const heldBack = automatic ? undefined : candidates.find((entry) => entry.automatic);
      return {
        ids: entries.map(({ id }) => id),
        hasSibling: (entries.length === 0 && (await siblingsOf(offer)).length > 0) || undefined,
        unnamed: heldBack && unnamedBy(heldBack),
        locked,
        needsPassphrase: locked && (await vault.status()).state === 'locked',
        terms: Object.fromEntries(entries.map((entry) => [entry.id, termsOf(entry)])),
        stronger: strongerAmong(entries, offer.strength).length > 0,
        automatic: automatic && !isRejectedBy(automatic, offer.space.origin) ? automatic : undefined,
      };
    },

    // A policy's login cannot be marked. The session's pause holds it back until the browser restarts.
    rejected(id, { origin }) {
      if (!isManaged(id)) vault.noteRefusal(id, origin, true).catch(noted('mark refusal'));
    },
  };

  return {
    ...platform,
    vault,
    waiting,
    at,
    lookUp,
    siblingsOf,
    notePick,
    putFirst,
    strongerAmong,
    edit,
    add,
    remember,
    takeIn: async (shared: Shared): Promise<Shared> => (await followed(await vault.takeIn(shared))).contents,

    async bringBack(at: number, passphrase: string) {
      await maySave();
      return followed(await vault.bringBack(at, passphrase));
    },
  };
}

export type SavedLogins = ReturnType<typeof createSavedLogins>;
