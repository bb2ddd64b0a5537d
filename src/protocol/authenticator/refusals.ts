// Where a client's password was refused, and until when it is not sent there again.

const FIRST_PAUSE = 2000;
const GROWTH = 4;
const MAX_PAUSE = 15 * 60_000;

export function createRefusals() {
  const barredUntil = new Map<string, number>();
  /** For each space that has accepted the password, how often it has refused it since. */
  const refusedSince = new Map<string, number>();

  return {
    bars: (key: string): boolean => (barredUntil.get(key) ?? 0) > Date.now(),

    accept: (space: string): void => void refusedSince.set(space, 0),

    /**
     * A password that the space never accepted is barred for good. One that it did may have met an outage: it is
     * tried once more at once, and then after growing pauses, so that a changed one locks no account.
     */
    refuse(space: string, origin: string): void {
      const count = refusedSince.get(space);
      if (count !== undefined) refusedSince.set(space, count + 1);
      if (count === 0) return;
      const pause = count === undefined ? Infinity : Math.min(FIRST_PAUSE * GROWTH ** (count - 1), MAX_PAUSE);
      for (const key of [space, origin]) barredUntil.set(key, Date.now() + pause);
    },

    wasAccepted: (space: string): boolean => refusedSince.has(space),
  };
}
