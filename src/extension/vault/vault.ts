// The saved logins. Operations run one at a time, in the order of their calls.
import { randomHex } from '../../protocol/bytes.ts';
import { createTurns } from '../../protocol/turns.ts';
import { hasLongField, isOverfull } from './limits.ts';
import { stepsBetween } from './merge/difference.ts';
import { applyEdit } from './merge/edit.ts';
import { withHistory } from './merge/history.ts';
import { withSchemeRaised } from './merge/list.ts';
import { fingerprintOf, merge } from './merge/merge.ts';
import { VaultProblem } from './problem.ts';
import { type Edit, type Entry, editSchema, parsed, type Shared, type Step } from './schemas.ts';
import type { Contents } from './storage/contents.ts';
import { lockOf, locksOf } from './storage/envelope.ts';
import { createJournal } from './storage/journal.ts';
import type { Passkey } from './storage/keys.ts';
import { afterChange, type Observed, withPick, withRefusal } from './storage/observed.ts';
import type { Opened } from './storage/opened.ts';
import type { VaultPlatform } from './storage/platform.ts';
import { asideKey } from './storage/set-aside.ts';
import { createStore, hasPassphrase } from './storage/store.ts';
import type { SyncAccount } from './sync/account.ts';

export interface VaultStatus {
  state: 'open' | 'locked' | 'unreadable' | 'newerFormat';
  /**
   * `undecided`: nothing is saved yet, and nothing can be until the user has chosen.
   * `offered`: the vault is from a release that did not ask, and the user has yet to answer.
   */
  protection: 'undecided' | 'offered' | 'declined' | 'passphrase';
  passkey?: Passkey;
  /** 0 is never. */
  autoLockMinutes: number;
  /** How many entries, conflicts, deleted entries and damaged items there are. Known only while it is open. */
  counts: { entries: number; conflicts: number; deleted: number; damaged: number };
}

/** What a change did. `before` has each entry that it changed, deleted or named, as that was. */
export interface Outcome {
  contents: Contents;
  steps: Step[];
  before: Entry[];
}

function protectionOf(opened: Opened): VaultStatus['protection'] {
  if (!opened.keyring) return 'undecided';
  if (hasPassphrase(opened)) return 'passphrase';
  return opened.contents.declinesProtection ? 'declined' : 'offered';
}

/** An entry that is invalid must not be stored, whoever made it. */
function checked(wanted: Edit): Edit {
  const edit = parsed(editSchema, wanted);
  if (!edit) throw new VaultProblem('invalidEntry');
  const lengthened = (edit.change ?? []).flatMap(({ seen, to }) => (hasLongField(seen) ? [] : to));
  if ([lengthened, edit.add ?? [], edit.merge?.entries ?? []].flat().some(hasLongField))
    throw new VaultProblem('tooLong');
  return edit;
}

export function createVault(platform: VaultPlatform) {
  const { lasting, now } = platform;
  const store = createStore(platform);
  const { read, unlocked } = store;
  const journal = createJournal(platform.changed);
  const author = randomHex(6);
  const inTurn = createTurns();

  /** For `catch`. Being locked is a state, and no failure. */
  const unlessLocked = (error: unknown) =>
    void ((error as VaultProblem).code === 'locked' || platform.failed('open vault', error));

  /** Every change of the entries ends here, so that whatever it replaces goes to the history. */
  async function commit(current: Opened, changed: Shared, edited: string[] = []): Promise<Outcome> {
    const old = current.contents;
    const shared = withHistory(old, changed, now());
    const steps = stepsBetween(old.entries, shared.entries);
    const contents = { ...old, ...shared, observed: afterChange(old.observed, steps, edited) };
    const ids = new Set([...edited, ...steps.flatMap(({ was, became }) => (was ?? became)?.id ?? [])]);
    const restOf = (each: Shared) => fingerprintOf({ ...each, entries: [] });
    if (ids.size > 0 || restOf(contents) !== restOf(old)) {
      await store.write(contents, current.keyring);
      journal.add([...ids]);
    }
    return { contents, steps, before: old.entries.filter(({ id }) => ids.has(id)) };
  }

  async function takeIn(shared: Shared): Promise<Outcome> {
    const current = await read();
    return commit(current, merge(current.contents, shared, now()));
  }

  async function update(changes: (contents: Contents) => Partial<Contents>): Promise<void> {
    const { contents, keyring } = await read();
    const changed = Object.entries(changes(contents)).filter(
      ([key, value]) => contents[key as keyof Contents] !== value,
    );
    if (changed.length > 0) await store.write({ ...contents, ...Object.fromEntries(changed) }, keyring);
  }

  const observe = (change: (observed: Observed) => Observed) =>
    update(({ observed }) => ({ observed: change(observed) }));

  /** The user has opened the vault or changed it, which puts off the lock and sets off a sync. */
  const byUser = <Args extends unknown[], Result>(work: (...args: Args) => Promise<Result>) =>
    inTurn(async (...args: Args) => {
      const result = await work(...args);
      await unlocked.renew();
      platform.touched();
      return result;
    });

  const dropKey = inTurn(() => unlocked.get().finally(unlocked.lock));

  async function status(): Promise<VaultStatus> {
    const [result] = await Promise.allSettled([read()]);
    const opened = result.status === 'fulfilled' ? result.value : undefined;
    const code = result.status === 'rejected' ? (result.reason as VaultProblem).code : 'open';
    const stored = code === 'locked' ? await store.envelope() : undefined;
    const passkey = lockOf(opened?.keyring?.keys ?? (stored ? locksOf(stored) : []), 'passkey');
    const protection = opened ? protectionOf(opened) : stored ? 'passphrase' : 'declined';
    const { conflicts = [], deleted = [] } = opened?.contents.history.length ? opened.history() : {};
    return {
      state: code === 'open' || code === 'locked' || code === 'newerFormat' ? code : 'unreadable',
      protection,
      passkey: passkey && { credential: passkey.credential, salt: passkey.salt },
      autoLockMinutes: await unlocked.autoLockMinutes(protection === 'passphrase'),
      counts: {
        entries: opened?.contents.entries.length ?? 0,
        conflicts: conflicts.length,
        deleted: deleted.length,
        damaged: opened?.contents.damaged.length ?? 0,
      },
    };
  }

  return {
    status: inTurn(status),
    list: inTurn(async () => (await read()).list()),
    contents: inTurn(async () => (await read()).contents),
    history: inTurn(async () => (await read()).history()),

    /** What a page that has the list as of `stamp` lacks. */
    changesSince: inTurn(async (stamp?: string) => journal.since(stamp, (await read()).list())),

    /** An origin's entries. Undefined while the vault is locked or unreadable, which is not the same as none. */
    at: inTurn((origin: string) => read().then(({ index }) => index()(origin), unlessLocked)),

    /** The hosts of a `widestDomain` that have an automatic login which can be used now. */
    automaticHosts: inTurn(
      async (domain: string) => (await read().catch(unlessLocked))?.hosts().get(domain) ?? [],
    ),

    /** The entries that name a page, the hosts of all such, and the hosts that have a token. None while the vault is locked. */
    naming: inTurn(async (page: string) => (await read().catch(unlessLocked))?.byPage()(page) ?? []),
    hostsForPages: inTurn(async () => (await read().catch(unlessLocked))?.hostsForPages() ?? []),
    tokenHosts: inTurn(async () => (await read().catch(unlessLocked))?.tokenHosts() ?? []),

    /** The entries that say to use no saved login. None while the vault is locked. */
    ignored: inTurn(async () => (await read().catch(unlessLocked))?.ignored() ?? []),

    /** The entries with a host directly below this domain. None while the vault is locked. */
    below: inTurn(async (parent: string) => (await read().catch(unlessLocked))?.byParent()(parent) ?? []),
    observed: inTurn(async () => (await read().catch(unlessLocked))?.contents.observed),

    /** Applies all of an edit, or none of it. */
    edit: byUser(async (wanted: Edit) => {
      const edit = checked(wanted);
      const current = await read();
      const { contents } = current;
      const { shared, ids, isWhole } = applyEdit(
        contents,
        edit,
        { author, now: now() },
        contents.sync !== undefined,
      );
      if ((edit.add?.length || edit.merge) && isOverfull(shared)) throw new VaultProblem('tooMany');
      return { ...(await commit(current, shared, ids)), ids, isWhole };
    }),

    /** Merges what another browser has. */
    takeIn: inTurn(takeIn),

    setSync: inTurn((sync: SyncAccount | undefined) => update(() => ({ sync }))),
    dropDamaged: inTurn(() => update(() => ({ damaged: [] }))),
    notePick: inTurn((cookieStore: string, id: string, others?: string[]) =>
      observe((observed) => withPick(observed, cookieStore, id, others)),
    ),

    noteRefusal: inTurn(async (id: string, origin: string, isRefused: boolean) => {
      await observe((observed) => withRefusal(observed, id, origin, isRefused));
      journal.add([id]);
    }),

    /** A server has accepted an entry's password under this scheme. */
    noteScheme: inTurn(async (id: string, scheme: string) => {
      const current = await read();
      const entries = current.contents.entries.map((entry) =>
        entry.id === id ? withSchemeRaised(entry, scheme) : entry,
      );
      await commit(current, { ...current.contents, entries });
    }),

    unlock: byUser(store.unlock),
    unlockByPasskey: byUser(store.unlockByPasskey),

    /** Resolves once whoever held a password from the vault has let go of it. */
    async lock(): Promise<void> {
      if (await dropKey()) await platform.locked();
    },

    protect: inTurn(store.protect),
    declineProtection: inTurn(store.declineProtection),
    setAutoLock: inTurn(unlocked.setAutoLock),
    setAside: inTurn(() => store.setAside().then(journal.clear)),
    listAside: store.aside.list,

    /** Merges a vault that was set aside, but for its deletions, and then lets go of that. Gives its sync account. */
    bringBack: byUser(async (at: number, passphrase: string) => {
      const { entries, history, damaged, sync } = await store.aside.read(at, passphrase);
      const outcome = await takeIn({ entries, history, deleted: [] });
      if (damaged.length > 0) await update((contents) => ({ damaged: [...contents.damaged, ...damaged] }));
      await lasting.remove(asideKey(at));
      return { ...outcome, count: entries.length, sync };
    }),
  };
}

export type Vault = ReturnType<typeof createVault>;
