// Counts failed attempts. An account is only ever locked for the address that failed, so a stranger cannot
// lock its owner out. Another site's page can make a member's own browser fail, so such requests may use up only
// half of a limit.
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
  /** Whether the guess alone decides. If not, as with a one-time code beside it, its repeats are limited too. */
  repeatable?: boolean;
  /** Whether another origin's page may have made the request. */
  foreign?: boolean;
}

type Checked = Pick<Attempt, 'username' | 'guess'> & { kind: string };

interface Failures {
  until: number;
  /** A hash of the name for each failure. */
  names: string[];
  guesses?: string[];
  /** Those of `names` that came from foreign attempts. */
  foreign?: string[];
  /** A hash of the name for each time that a refused guess was checked and refused again. */
  repeats?: string[];
}

/** One address's attempts that this process has not yet answered. */
interface Line {
  running: Attempt[];
  waiting: (() => void)[];
  size: number;
}

const MAX_NAME_LENGTH = 256;
const FOREIGN_SHARE = 0.5;

/** One subscriber has a whole /64 of IPv6 addresses. */
export function subscriberOf(address: string): string {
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

  /** Whether the failures in `names` reach a share of the limits, were the `others` to fail as well. */
  function reaches(names: string[], username: string | undefined, others: Attempt[], share = 1): boolean {
    const all = names.length + others.length;
    if (all >= perAddress * share) return true;
    if (all < perAccount * share || username === undefined) return false;
    const name = folded(username);
    const hashed = shortHash(name);
    const failed = names.filter((each) => each === hashed);
    return (
      failed.length + others.filter((each) => folded(each.username) === name).length >= perAccount * share
    );
  }

  function isFull(failures: Failures | undefined, { username, foreign }: Attempt, others: Attempt[] = []) {
    if (reaches(failures?.names ?? [], username, others)) return true;
    if (!foreign) return false;
    return reaches(
      failures?.foreign ?? [],
      username,
      others.filter((each) => each.foreign),
      FOREIGN_SHARE,
    );
  }

  const isRepeatedEnough = (failures: Failures | undefined, { username }: Attempt, others: Attempt[] = []) =>
    reaches([...(failures?.names ?? []), ...(failures?.repeats ?? [])], username, others);

  const waitOf = (failures: Failures | undefined, attempt: Attempt) =>
    failures && isFull(failures, attempt) ? Math.max(1, Math.ceil((failures.until - Date.now()) / 1000)) : 0;

  /** A failure could not be stored. A store that is full can still be read, and would let guesses go on uncounted. */
  let cannotCount = false;

  async function probe(): Promise<void> {
    await store.update(`attempts-probe ${realm}`, 1000, Date.now);
    cannotCount = false;
  }

  function withFailure(failures: Failures | undefined, attempt: Attempt): Failures {
    const {
      until = Date.now() + seconds * 1000,
      names = [],
      guesses = [],
      foreign = [],
      repeats = [],
    } = failures ?? {};
    const name = shortHash(folded(attempt.username));
    const print = attempt.guess === undefined ? [] : [fingerprintOf(attempt.guess)];
    if (failures && print.some((each) => guesses.includes(each)))
      return attempt.repeatable || isRepeatedEnough(failures, attempt)
        ? failures
        : { ...failures, repeats: [...repeats, name] };
    return {
      until,
      names: [...names, name],
      guesses: [...guesses, ...print],
      foreign: attempt.foreign ? [...foreign, name] : foreign,
      repeats,
    };
  }

  /** Counts a failure, unless the attempt was barred by then. Gives the seconds for which it was. */
  async function count(key: string, attempt: Attempt): Promise<number> {
    let wait = 0;
    const counting = store.update<Failures>(key, seconds * 1000, (stored) => {
      wait = waitOf(current(stored), attempt);
      return wait > 0 ? stored : withFailure(current(stored), attempt);
    });
    await counting.catch((error) => {
      cannotCount = true;
      throw error;
    });
    return wait;
  }

  /** The count is read again after the check, since other processes may have added to it meanwhile. */
  async function judge<Result extends Checked>(
    key: string,
    claimed: Attempt,
    verify: () => Promise<Result>,
  ): Promise<Result | Limited> {
    const result = await verify();
    const { username, guess } = result;
    // A scheme that names the guess itself has seen that it is the same password.
    const attempt =
      guess === undefined ? { ...claimed, username } : { ...claimed, username, guess, repeatable: true };
    if (cannotCount) await probe();
    const wait =
      result.kind === 'negative' ? await count(key, attempt) : waitOf(current(await store.get(key)), attempt);
    return wait > 0 ? { kind: 'limited', wait, username } : result;
  }

  const lines = new Map<string, Line>();

  /**
   * Runs `verify` unless the attempt is barred. No more checks run at once than could all fail within the limits:
   * the rest wait for their outcome. It rejects while a failure could not be counted.
   */
  async function withinLimits<Result extends Checked>(
    address: string,
    attempt: Attempt,
    verify: () => Promise<Result>,
  ): Promise<Result | Limited | Unchecked> {
    const key = `attempts ${subscriberOf(address)} ${realm}`;
    const { username, guess, repeatable } = attempt;
    const line = lines.get(key) ?? { running: [], waiting: [], size: 0 };
    if (line.size++ === 0) lines.set(key, line);
    try {
      for (;;) {
        if (cannotCount) await probe();
        const failures = current(await store.get<Failures>(key));
        const wait = waitOf(failures, attempt);
        if (wait > 0) return { kind: 'limited', wait, username };
        const isRunning = guess !== undefined && line.running.some((each) => each.guess === guess);
        if (isRunning && repeatable) break;
        const wasRefused =
          !repeatable && guess !== undefined && failures?.guesses?.includes(fingerprintOf(guess));
        // Not a 429, since a browser asks for another password only after a 401.
        if (wasRefused && isRepeatedEnough(failures, attempt)) return { kind: 'negative', username };
        const mustWait = (wasRefused || isRunning) && isRepeatedEnough(failures, attempt, line.running);
        if (!mustWait && !isFull(failures, attempt, line.running)) {
          line.running.push(attempt);
          break;
        }
        await new Promise<void>((resolve) => line.waiting.push(resolve));
      }
      return await judge(key, attempt, verify);
    } finally {
      line.running = line.running.filter((each) => each !== attempt);
      line.waiting.shift()?.();
      if (--line.size === 0) lines.delete(key);
    }
  }

  return withinLimits;
}

/** A refusal of what was refused too often before, for which nothing was looked up. */
export interface Unchecked {
  kind: 'negative';
  username?: string;
}

export interface Limited {
  kind: 'limited';
  /** Seconds. */
  wait: number;
  username?: string;
}

export type Attempts = ReturnType<typeof createAttempts>;
