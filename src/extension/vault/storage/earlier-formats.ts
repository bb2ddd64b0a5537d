// Reads the entries of versions 1 to 3 of the vault and the export, and of version 1 of the sync file.
import * as v from 'valibot';
import { draftOf, takesPassword } from '../entry.ts';
import { type Draft, draftSchema, type Earlier, type Entry, revisionSchema } from '../schemas.ts';

const { counts, at } = revisionSchema.entries;

/** A token's scheme stood in `scheme`, and before version 3 only that told a token. */
function upgraded<Each extends Draft>(old: Each): Each {
  const { scheme, ...rest } = old;
  const isToken = old.kind === 'token' || (!old.kind && scheme !== undefined && !takesPassword(scheme));
  if (!isToken) return scheme === undefined || takesPassword(scheme) ? old : (rest as Each);
  return { ...rest, kind: 'token', ...(scheme && scheme !== 'bearer' && { tokenScheme: scheme }) } as Each;
}

export const oldDraftSchema = v.pipe(draftSchema, v.transform(upgraded));

/** Only the password had a revision of its own, and an entry from before version 3 had none at all. */
export const oldEntrySchema = v.pipe(
  v.object({
    ...draftSchema.entries,
    id: v.string(),
    revision: v.optional(
      v.object({ counts, at, password: v.optional(v.object({ entry: v.string(), author: v.string(), at })) }),
      { counts: {}, at: 0 },
    ),
  }),
  v.transform((old): Entry => {
    const { counts, at, password } = old.revision;
    if (!password) return upgraded({ ...old, revision: { counts, at } });
    const id = password.author ? `${password.entry}.${password.author}` : password.entry;
    const fields = { password: { at: password.at, id } };
    return upgraded({ ...old, revision: { counts, at: Math.max(at, password.at), made: at, fields } });
  }),
);

/** A password that lost in a merge. Its id starts with that of its entry. */
export const oldConflictSchema = v.pipe(
  oldEntrySchema,
  v.transform(
    (old): Earlier => ({
      id: old.id,
      entry: old.id.replace(/\..*/, ''),
      what: 'password',
      was: draftOf(old),
      at: old.revision.at,
      conflict: true,
    }),
  ),
);

/** An entry held the refusals itself. */
export const oldRefusalSchema = v.pipe(
  v.object({
    id: v.string(),
    origin: v.string(),
    rejected: v.optional(v.boolean()),
    rejectedBy: v.optional(v.array(v.string()), []),
  }),
  v.transform(({ id, origin, rejected, rejectedBy }) => ({ id, origins: rejected ? [origin] : rejectedBy })),
);
