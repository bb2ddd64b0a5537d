// Vestibule's own export. It has revisions and deletions, so it is merged as a sync file is.
import * as v from 'valibot';
import { type Draft, draftOf, originsOf } from '../entry.ts';
import { allSettingsSchema } from '../export.ts';
import { hasLongField } from '../limits.ts';
import { readPattern } from '../matching/address.ts';
import { isOneOrigin } from '../matching/pattern.ts';
import { isManaged } from '../policy.ts';
import { VaultProblem } from '../problem.ts';
import { parsed, type Shared, tombstoneSchema } from '../schemas.ts';
import { listsOf, schemasOf } from '../storage/contents.ts';
import { lockOf, locksOf, open, readEnvelope, VERSION } from '../storage/envelope.ts';
import { deriveKey, importKey } from '../storage/keys.ts';
import { type Json, row, skipped } from './row.ts';

export type History = Omit<Shared, 'entries'>;

const plainSchema = v.object({ version: v.picklist([1, 2, 3, VERSION]), entries: v.array(v.unknown()) });
const withSettingsSchema = v.object({ settings: allSettingsSchema });

async function decrypted(file: Json, passphrase?: string): Promise<unknown> {
  const envelope = readEnvelope(file);
  if (passphrase === undefined) throw new VaultProblem('needsPassphrase');
  const key = await deriveKey(passphrase, lockOf(locksOf(envelope), 'passphrase'));
  return (await open(envelope, 'passphrase', await importKey(key))).value;
}

export async function readOwn(file: Json, passphrase?: string) {
  const value = v.is(plainSchema, file) ? file : await decrypted(file, passphrase);
  const isOld = file.version !== VERSION;
  const [lists, schemas] = [listsOf(value, isOld), schemasOf(isOld)];
  if (!lists) throw new VaultProblem('unreadable');

  // Anyone can write such a file, so its patterns are checked like typed ones.
  const problemAmong = (patterns: string[]) =>
    patterns
      .map((each) => (isOneOrigin(each) ? undefined : readPattern(each)))
      .find((result) => typeof result === 'string');
  const problemOf = (draft: Draft) => problemAmong([...originsOf(draft), ...(draft.pages ?? [])]);
  const ids = new Set<string>();
  const isOwnId = (id: string) => !isManaged(id) && ids.size < ids.add(id).size;

  const rows = lists.entries.map((item, index) => {
    const entry = parsed(schemas.entry, item);
    const draft = entry ? draftOf(entry) : parsed(schemas.draft, item);
    if (!draft) return skipped(index + 1, '', 'incomplete');
    const { origin, moreOrigins, ...login } = draft;
    const problem = problemOf(draft);
    const version = entry && isOwnId(entry.id) ? entry : undefined;
    return row(
      index + 1,
      originsOf(draft).join(', ') + (login.path ?? ''),
      login,
      problem ? { problem } : { version, stored: { origin, ...(moreOrigins && { moreOrigins }) } },
    );
  });

  const history: History = {
    deleted: lists.deleted.flatMap((item) => parsed(tombstoneSchema, item) ?? []),
    history: lists.history
      .flatMap((item) => parsed(schemas.record, item) ?? [])
      .filter(({ was, entry }) => !problemOf(was) && !hasLongField(was) && !isManaged(entry)),
  };
  const { settings } = parsed(withSettingsSchema, value) ?? {};
  const isUsable = Object.keys(settings?.sites ?? {}).every((each) => typeof readPattern(each) !== 'string');
  return { rows, history, settings: isUsable ? settings : undefined };
}
