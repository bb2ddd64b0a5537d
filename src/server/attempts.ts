// Counts failed attempts. An account is only ever locked for the address that failed, so a stranger cannot
// lock its owner out.
import type { Store } from './store.ts';

export interface AttemptLimits {
  /** Failures for one account from one address. The default is 10. */
  perAccount?: number;
  /** Failures for all accounts from one address. The default is 50. */
  perAddress?: number;
  /** How long failures count, from the first. The default is 300. */
  seconds?: number;
}

interface Failures {
  until: number;
  /** One name for each failure. */
  names: string[];
}

const MAX_NAME_LENGTH = 64;

/** One subscriber has a whole /64 of IPv6 addresses. */
function subscriberOf(address: string): string {
  const plain = address.replace(/^::ffff:(?=\d+\.)/i, '').replace(/%.*/, '');
  if (!plain.includes(':') || !URL.canParse(`http://[${plain}]`)) return plain;
  const [head = [], tail = []] = new URL(`http://[${plain}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((part) => part.split(':').filter(Boolean));
  return [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}

export function createAttempts(
  store: Store,
  realm: string,
  { perAccount = 10, perAddress = 50, seconds = 300 }: AttemptLimits,
) {
  for (const [name, value] of Object.entries({ perAccount, perAddress, seconds }))
    if (!(Number.isFinite(value) && value > 0))
      throw new TypeError(`createAuth: attempts.${name} must be a number above 0`);

  const keyOf = (address: string) => `attempts ${subscriberOf(address)} ${realm}`;
  // Many look-ups ignore case and spaces, so variants of a name share its count.
  const nameOf = (username = '') => username.normalize('NFKC').trim().toLowerCase().slice(0, MAX_NAME_LENGTH);
  const current = (failures?: Failures) => (failures && failures.until > Date.now() ? failures : undefined);

  function waitOf(failures: Failures | undefined, username?: string): number {
    const { until = 0, names = [] } = current(failures) ?? {};
    const own = username === undefined ? 0 : names.filter((name) => name === nameOf(username)).length;
    return names.length >= perAddress || own >= perAccount ? Math.ceil((until - Date.now()) / 1000) : 0;
  }

  /** A failure could not be stored. A store that is full can still be read, and would let guesses go on uncounted. */
  let cannotCount = false;

  return {
    /** The seconds for which this attempt is barred, or 0. It rejects while a failure could not be counted. */
    async wait(address: string, username?: string): Promise<number> {
      if (cannotCount) {
        await store.update(`attempts-probe ${realm}`, 1000, Date.now);
        cannotCount = false;
      }
      return waitOf(await store.get(keyOf(address)), username);
    },

    /** Counts a failure, unless the attempt was barred by then. Gives the same as `wait` did at that moment. */
    async fail(address: string, username?: string): Promise<number> {
      let wait = 0;
      const counting = store.update<Failures>(keyOf(address), seconds * 1000, (stored) => {
        wait = waitOf(stored, username);
        const { until = Date.now() + seconds * 1000, names = [] } = current(stored) ?? {};
        return wait > 0 ? stored : { until, names: [...names, nameOf(username)] };
      });
      await counting.catch((error) => {
        cannotCount = true;
        throw error;
      });
      return wait;
    },
  };
}

export type Attempts = ReturnType<typeof createAttempts>;
