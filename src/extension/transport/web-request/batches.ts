// Firefox hands an extension its webRequest events in batches, and takes the answers of a batch only
// when all are in. A listener that waits therefore holds up every other request of its batch.

type Place = { origin: string; tabId: number };

let current: Map<string, Place> | undefined;

/**
 * Call it first in each blocking listener. Gives the batch's requests, by id, which are
 * complete after the listener's first `await`.
 */
export function joinBatch({ id, origin, tabId }: Place & { id: string }): ReadonlyMap<string, Place> {
  if (!current) {
    current = new Map();
    setTimeout(() => {
      current = undefined;
    });
  }
  return current.set(id, { origin, tabId });
}
