// Counts failed attempts. An account is only ever locked for the address that failed, so a stranger cannot
// lock its owner out.
import { createFingerprints, shortHash } from './fingerprint.ts';
import type { Store } from './store.ts';

export interface AttemptLimits {
  /** Failures for one account from one address. The default is 10. */
  perAccount?: number;
  /** Failures for all accounts from one address. The default is 50. */
  perAddress?: number;
  /** How long failures count, from the first. The default is 300. */
  seconds?: number;
}

export interface Attempt {
  username?: string;
  /** The same for attempts that try the same password. They count as one. */
  guess?: string;
}

interface Failures {
  until: number;
  /** A hash of the name for each failure. */
  names: string[];
  guesses?: string[];
}

/** One address's attempts that this process has not yet answered. */
interface Line {
  running: Attempt[];
  waiting: (() => void)[];
  size: number;
}

const MAX_NAME_LENGTH = 256;

/** One subscriber has a whole /64 of IPv6 addresses. */
function subscriberOf(address: string): string {
  if (!address.includes(':')) return address;
  const plain = address.replace(/^::ffff:(?=\d+\.)/i, '').replace(/%.*/, '');
  if (!plain.includes(':') || !URL.canParse(`http://[${plain}]`)) return plain;
  const [head = [], tail = []] = new URL(`http://[${plain}]`).hostname
    .slice(1, -1)
    .split('::')
    .map((part) => part.split(':').filter(Boolean));
  return [...head, ...Array(8 - head.length - tail.length).fill('0'), ...tail].slice(0, 4).join(':');
}

/** Many look-ups ignore case and spaces, so variants of a name share its count. */
const folded = (username = '') => username.trim().slice(0, MAX_NAME_LENGTH).normalize('NFKC').toLowerCase();

const current = (failures?: Failures) => (failures && failures.until > Date.now() ? failures : undefined);

// Without this process's key, what the store holds of a wrong password cannot be tested against a word list.
const fingerprintOf = createFingerprints();

export function createAttempts(
  store: Store,
  realm: string,
  { perAccount = 10, perAddress = 50, seconds = 300 }: AttemptLimits,
) {
  for (const [name, value] of Object.entries({ perAccount, perAddress, seconds }))
    if (!(Number.isFinite(value) && value > 0))
      throw new TypeError(`createAuth: attempts.${name} must be a number above 0`);

  /** Whether the limits are reached, were the `others` to fail as well. */
  function isFull(failures: Failures | undefined, username?: string, others: Attempt[] = []): boolean {
    const names = failures?.names ?? [];
    const all = names.length + others.length;
    if (all >= perAddress) return true;
    if (all < perAccount || username === undefined) return false;
    const name = folded(username);
    const hashed = shortHash(name);
    const failed = names.filter((each) => each === hashed);
    return failed.length + others.filter((each) => folded(each.username) === name).length >= perAccount;
  }

  const waitOf = (failures: Failures | undefined, username?: string) =>
    failures && isFull(failures, username) ? Math.max(1, Math.ceil((failures.until - Date.now()) / 1000)) : 0;

  /** A failure could not be stored. A store that is full can still be read, and would let guesses go on uncounted. */
  let cannotCount = false;

  async function probe(): Promise<void> {
    await store.update(`attempts-probe ${realm}`, 1000, Date.now);
    cannotCount = false;
  }

  /** Counts a failure, unless the attempt was barred by then. Gives the seconds for which it was. */
  async function count(key: string, { username, guess }: Attempt): Promise<number> {
    const print = guess === undefined ? [] : [fingerprintOf(guess)];
    let wait = 0;
    const counting = store.update<Failures>(key, seconds * 1000, (stored) => {
      wait = waitOf(current(stored), username);
      const { until = Date.now() + seconds * 1000, names = [], guesses = [] } = current(stored) ?? {};
      if (wait > 0 || print.some((each) => guesses.includes(each))) return stored;
      return { until, names: [...names, shortHash(folded(username))], guesses: [...guesses, ...print] };
    });
    await counting.catch((error) => {
      cannotCount = true;
      throw error;
    });
    return wait;
  }

  /** The count is read again after the check, since other processes may have added to it meanwhile. */
  async function judge<Result extends Attempt & { kind: string }>(
    key: string,
    verify: () => Result | Promise<Result>,
  ): Promise<Result | Limited> {
    const result = await verify();
    const { username } = result;
    if (cannotCount) await probe();
    const wait =
      result.kind === 'negative' ? await count(key, result) : waitOf(current(await store.get(key)), username);
    return wait > 0 ? { kind: 'limited', wait, username } : result;
  }

  const lines = new Map<string, Line>();

  /**
   * Runs `verify` unless the attempt is barred. No more checks run at once than could all fail within the limits:
   * the rest wait for their outcome. It rejects while a failure could not be counted.
   */
  return async function withinLimits<Result extends Attempt & { kind: string }>(
    address: string,
    attempt: Attempt,
    verify: () => Result | Promise<Result>,
  ): Promise<Result | Limited> {
    const { username, guess } = attempt;
    const key = `attempts ${subscriberOf(address)} ${realm}`;
    const line = lines.get(key) ?? { running: [], waiting: [], size: 0 };
    if (line.size++ === 0) lines.set(key, line);
    try {
      for (;;) {
        if (cannotCount) await probe();
        const failures = current(await store.get<Failures>(key));
        const wait = waitOf(failures, username);
        if (wait > 0) return { kind: 'limited', wait, username };
        if (guess !== undefined && line.running.some((each) => each.guess === guess)) break;
        if (!isFull(failures, username, line.running)) {
          line.running.push(attempt);
          break;
        }
        await new Promise<void>((resolve) => line.waiting.push(resolve));
      }
      return await judge(key, verify);
    } finally {
      line.running = line.running.filter((each) => each !== attempt);
      line.waiting.shift()?.();
      if (--line.size === 0) lines.delete(key);
    }
  };
}

export interface Limited {
  kind: 'limited';
  /** Seconds. */
  wait: number;
  username?: string;
}

export type Attempts = ReturnType<typeof createAttempts>;
