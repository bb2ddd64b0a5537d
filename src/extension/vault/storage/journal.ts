// Which entries the latest changes touched, so that a page with a long list fetches only those. It holds no entry.
import { randomHex } from '../../../protocol/bytes.ts';
import type { Listed } from '../entry.ts';

const MAX_STEPS = 20;

export interface Changes {
  stamp: string;
  /** The entries that changed. With no `removed`, the whole list. */
  entries: Listed[];
  removed?: string[];
}

export function createJournal(onChange: () => void) {
  let steps = [{ stamp: randomHex(8), ids: [] as string[] }];

  function add(ids: string[], kept = steps.slice(1 - MAX_STEPS)): void {
    steps = [...kept, { stamp: randomHex(8), ids }];
    onChange();
  }

  return {
    add: (ids: string[]) => add(ids),
    clear: () => add([], []),

    since(known: string | undefined, entries: Listed[]): Changes {
      const stamp = steps.at(-1)?.stamp ?? '';
      const start = steps.findIndex((step) => step.stamp === known);
      if (start < 0) return { stamp, entries };
      const ids = new Set(steps.slice(start + 1).flatMap((step) => step.ids));
      const changed = entries.filter(({ id }) => ids.delete(id));
      return { stamp, entries: changed, removed: [...ids] };
    },
  };
}
