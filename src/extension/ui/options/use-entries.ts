import { useMemo } from 'preact/hooks';
import type { Entry } from '../../vault/entry.ts';
import { useLive } from '../hooks.ts';
import { send } from '../send.ts';

/** Returns a function that gives the saved logins. After the first time it fetches only those that changed. */
function createLoader(): () => Promise<Entry[]> {
  let known: { stamp?: string; entries: Entry[] } = { entries: [] };
  return async () => {
    const { stamp, entries, removed } = await send('entriesSince', known.stamp ?? '');
    if (stamp === known.stamp) return known.entries;
    const outdated = new Set([...(removed ?? []), ...entries.map(({ id }) => id)]);
    known = {
      stamp,
      entries: [...(removed ? known.entries.filter(({ id }) => !outdated.has(id)) : []), ...entries],
    };
    return known.entries;
  };
}

export const useEntries = (): Entry[] | undefined => useLive(useMemo(createLoader, []))[0];
