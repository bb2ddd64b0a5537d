// What an import does with the rows that are ticked.
import { accountKey, type Draft, type Entry } from '../entry.ts';
import type { Edit } from '../schemas.ts';
import { byAccount, isAsSaved } from './compare.ts';
import type { Preview } from './read-file.ts';
import type { Row } from './row.ts';

export interface Chosen {
  row: Row;
  draft: Draft;
}

/**
 * The edit, and the number of logins that it adds, changes or deletes. No ticked password is dropped: a saved login
 * takes at most one, and any other for the same account is added beside it. No login is deleted that had no row.
 */
export function planImport(
  chosen: readonly Chosen[],
  saved: readonly Entry[],
  { format, history }: Pick<Preview, 'format' | 'history'>,
): { edit: Edit; count: number } {
  const savedFor = byAccount(saved, format);
  const isMerged = ({ row }: Chosen) => Boolean(row.version || row.deletes);
  const drafts = new Map(
    chosen.filter((each) => !isMerged(each)).map(({ draft }) => [accountKey(draft) + draft.password, draft]),
  );
  const taken = new Set<Entry>();
  const news = [...drafts.values()].filter((draft) => {
    const entry = savedFor(draft).find((each) => isAsSaved(draft, each, format));
    return !(entry && taken.add(entry));
  });

  const edit: Required<Pick<Edit, 'add' | 'change'>> = { add: [], change: [] };
  for (const draft of news) {
    const seen = savedFor(draft).find((entry) => !taken.has(entry));
    if (seen) {
      taken.add(seen);
      edit.change.push({ seen, to: format === 'vestibule' ? draft : { ...seen, password: draft.password } });
    } else edit.add.push(draft);
  }
  const count = news.length + chosen.filter(isMerged).length;
  if (!history) return { edit, count };

  const ticked = new Set(chosen.map(({ row }) => row.deletes));
  const spared = new Set(saved.map(({ id }) => id).filter((id) => !ticked.has(id)));
  const merge = {
    entries: chosen.flatMap(({ row }) => row.version ?? []),
    deleted: history.deleted.filter(({ id }) => !spared.has(id)),
    history: history.history,
  };
  return { edit: { ...edit, merge }, count };
}
