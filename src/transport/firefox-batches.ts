// Firefox hands an extension its webRequest events in batches, and takes the answers of a batch only
// when all are in. A listener that waits therefore holds up every other request of its batch.

/** The URLs of a batch's requests, by request id. */
export type Batch = ReadonlyMap<string, string>;

let current: Map<string, string> | undefined;

/** Call it first in each blocking listener. The batch is complete after the listener's first `await`. */
export function joinBatch({ requestId, url }: { requestId: string; url: string }): Batch {
  if (!current) {
    current = new Map();
    setTimeout(() => {
      current = undefined;
    });
  }
  return current.set(requestId, url);
}
