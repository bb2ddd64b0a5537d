// Copies of the saved logins as plain values, changed as the vault changes them.
import { exportPlain } from '../../src/extension/vault/export.ts';
import { arrange } from '../../src/extension/vault/import/compare.ts';
import { planImport } from '../../src/extension/vault/import/plan.ts';
import { readFile } from '../../src/extension/vault/import/read-file.ts';
import { resolve } from '../../src/extension/vault/import/row.ts';
import { stepsBetween } from '../../src/extension/vault/merge/difference.ts';
import { applyEdit } from '../../src/extension/vault/merge/edit.ts';
import { hasPassword, withHistory } from '../../src/extension/vault/merge/history.ts';
import { viewOf } from '../../src/extension/vault/merge/history-view.ts';
import { merge } from '../../src/extension/vault/merge/merge.ts';

/** The copy after an edit. It carries the edit's `steps` and `isWhole`. */
export function edited(before, edit, author, now, isSyncing = true) {
  const { shared, isWhole } = applyEdit(before, edit, { author, now }, isSyncing);
  return {
    ...withHistory(before, shared, now),
    steps: stepsBetween(before.entries, shared.entries),
    isWhole,
  };
}

export const changing = (seen, more) => ({ change: [{ seen, to: { ...seen, ...more } }] });

/** What another browser or a file gets of a copy. */
export const sent = ({ entries, deleted, history }) =>
  JSON.parse(JSON.stringify({ entries, deleted, history }));

export const takenIn = (own, other, now) => withHistory(own, merge(own, sent(other), now), now);

export const exportOf = (copy) =>
  exportPlain({ ...sent(copy), history: copy.history.filter(({ conflict }) => conflict) });

/** The preview's rows for a file, and the edit and count that those which are ticked give. */
export async function importing(text, saved, isTicked = ({ chosen }) => chosen, scheme = 'https') {
  const preview = await readFile(new Blob([text]));
  const { rows } = arrange(preview, saved.entries, saved.deleted);
  const chosen = rows.filter(isTicked).map((row) => ({ row, ...resolve(row, scheme) }));
  return { rows, ...planImport(chosen, saved.entries, preview) };
}

export const passwordsIn = (entries) => entries.map(({ password }) => password).sort();

export const conflictsIn = (copy) => passwordsIn(viewOf(copy).conflicts.map(({ was }) => was));

/** The passwords that the screens lead to: in use, earlier ones, conflicts, and those of deleted logins. */
export function reachableIn(copy) {
  const { conflicts, deleted, earlierOf } = viewOf(copy);
  const ids = new Set(
    [...deleted, ...copy.entries.flatMap(({ id }) => earlierOf(id))].flatMap((row) => row.ids),
  );
  const records = [...conflicts, ...copy.history.filter(({ id }) => ids.has(id))].filter(hasPassword);
  return [...new Set(passwordsIn([...copy.entries, ...records.map(({ was }) => was)]))];
}
