// What a vault, an export and a sync file hold once they are decrypted.
import * as v from 'valibot';
import { DEFAULT_STORE } from '../../session/index.ts';
import { draftSchema, earlierSchema, entrySchema, parsed, type Shared, tombstoneSchema } from '../schemas.ts';
import { type SyncAccount, syncAccountSchema } from '../sync/account.ts';
import { oldConflictSchema, oldDraftSchema, oldEntrySchema, oldRefusalSchema } from './earlier-formats.ts';
import { type Observed, observedSchema } from './observed.ts';

export interface Contents extends Shared {
  observed: Observed;
  /** While sync is on. */
  sync?: SyncAccount;
  /** The user was offered a passphrase, and wants none. */
  declinesProtection?: boolean;
  /** The JSON of each stored item that failed its check. They are kept until the user deletes them. */
  damaged: string[];
}

const items = v.optional(v.array(v.unknown()), []);
const listsSchema = v.object({
  entries: v.array(v.unknown()),
  deleted: items,
  history: items,
  replaced: items,
});

export const schemasOf = (isOld: boolean) =>
  isOld
    ? { draft: oldDraftSchema, entry: oldEntrySchema, record: oldConflictSchema }
    : { draft: draftSchema, entry: entrySchema, record: earlierSchema };

/** The lists, with their items unchecked. Versions 1 and 2 hold a bare list of entries. */
export function listsOf(value: unknown, isOld: boolean) {
  const lists = parsed(listsSchema, Array.isArray(value) ? { entries: value } : value);
  return (
    lists && {
      entries: lists.entries,
      deleted: lists.deleted,
      history: isOld ? lists.replaced : lists.history,
    }
  );
}

/** `isOld`: it was written before version 4 of the vault. An item that fails its check goes to `damaged`. */
export function readShared(value: unknown, isOld: boolean): (Shared & { damaged: unknown[] }) | undefined {
  const lists = listsOf(value, isOld);
  if (!lists) return undefined;
  const { entry, record } = schemasOf(isOld);
  const damaged: unknown[] = [];
  function checked<Item>(list: unknown[], schema: v.GenericSchema<unknown, Item>): Item[] {
    const results = list.map((item) => parsed(schema, item));
    for (const [index, result] of results.entries()) if (!result) damaged.push(list[index]);
    return results.filter((result) => result !== undefined);
  }
  return {
    entries: checked(lists.entries, entry),
    deleted: checked(lists.deleted, tombstoneSchema),
    history: checked(lists.history, record),
    damaged,
  };
}

const localSchema = v.object({
  observed: v.optional(observedSchema),
  /** Version 3 has, by origin, the entry that the user last picked there. */
  lastUsed: v.optional(v.record(v.string(), v.string()), {}),
  sync: v.optional(syncAccountSchema),
  declinesProtection: v.optional(v.boolean()),
  damaged: v.optional(v.array(v.string()), []),
});

function observedBefore(entries: unknown[], lastUsed: Record<string, string>): Observed {
  const refused = entries
    .flatMap((item) => parsed(oldRefusalSchema, item) ?? [])
    .filter(({ origins }) => origins.length);
  return {
    refusals: Object.fromEntries(refused.map(({ id, origins }) => [id, origins])),
    picked: { [DEFAULT_STORE]: [...new Set(Object.values(lastUsed).reverse())] },
  };
}

/** Undefined if it is no vault at all. */
export function readContents(value: unknown, isOld: boolean): Contents | undefined {
  const [shared, local] = [readShared(value, isOld), parsed(localSchema, Array.isArray(value) ? {} : value)];
  if (!shared || !local) return undefined;
  const {
    lastUsed,
    observed = observedBefore(listsOf(value, isOld)?.entries ?? [], lastUsed),
    ...rest
  } = local;
  const damaged = [...local.damaged, ...shared.damaged.map((item) => JSON.stringify(item))];
  return { ...shared, ...rest, observed, damaged };
}

export const sharedOf = ({ entries, deleted, history }: Shared): Shared => ({ entries, deleted, history });
