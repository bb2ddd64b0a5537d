import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import type { Recorded } from '../../background/messages/types.ts';
import { useInterval } from '../hooks.ts';
import { send } from '../send.ts';

const MAX_ROWS = 100;

/**
 * A tab's responses, and a function that clears them. The background holds them in memory, where no event tells of a
 * new one and a stop loses them. So the side panel asks every second while it is open, and keeps what it has got.
 */
export function useRecorded(tabId: number): [Recorded[], () => Promise<void>] {
  const [byTab, setByTab] = useState<Record<number, Recorded[]>>({});
  const clearedAt = useRef(0);
  const fetchNew = useCallback(async () => {
    const asked = Date.now();
    // A background that is being stopped drops the question. The next one comes in a second.
    const latest = await send('exchanges', tabId).catch(() => []);
    if (asked <= clearedAt.current) return;
    setByTab((all) => {
      const known = all[tabId] ?? [];
      const added = latest.filter(({ id }) => !known.some((each) => each.id === id));
      return added.length > 0 ? { ...all, [tabId]: [...known, ...added].slice(-MAX_ROWS) } : all;
    });
  }, [tabId]);
  useEffect(() => void fetchNew(), [fetchNew]);
  useInterval(fetchNew, 1000);

  async function clear(): Promise<void> {
    await send('clearExchanges', tabId);
    clearedAt.current = Date.now();
    setByTab((all) => ({ ...all, [tabId]: [] }));
  }
  return [byTab[tabId] ?? [], clear];
}
