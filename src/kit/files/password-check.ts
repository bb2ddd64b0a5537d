import { hash as digest, randomBytes } from 'node:crypto';
import { RecentMap } from '../../protocol/recent-map.ts';
import { createQueue } from '../server/threads.ts';
import { checkPassword, type HashJob } from './hashes.ts';

/** `htpasswd` takes no longer one, and SHA-crypt's time grows with the square of the length. */
const MAX_PASSWORD_BYTES = 255;
const MAX_WAITING = 64;
/** How long an outcome is kept after its last use. */
const REMEMBER = 5 * 60_000;
const MAX_REMEMBERED = 10_000;

const inThread = createQueue({ name: 'password checks', file: './hash-worker.js', run: checkPassword });

/**
 * Returns a function that checks a password against a hash. Each of a page's requests carries the password, so
 * the outcome is remembered for a while, under a salted hash that is of no use outside this process.
 */
export function createPasswordCheck(): (username: string, job: HashJob) => Promise<boolean> {
  const salt = randomBytes(32).toString('hex');
  // Apart, so that no number of guesses pushes a member's password out.
  const rights = new RecentMap<string, { until: number }>(MAX_REMEMBERED);
  const wrongs = new RecentMap<string, { until: number }>(MAX_REMEMBERED);
  const running = new Map<string, Promise<boolean>>();

  async function check(id: string, job: HashJob): Promise<boolean> {
    try {
      const right = await inThread(job, MAX_WAITING);
      (right ? rights : wrongs).set(id, { until: Date.now() + REMEMBER });
      return right;
    } finally {
      running.delete(id);
    }
  }

  return async (username, job) => {
    const { password, hash = '' } = job;
    if (Buffer.byteLength(password) > MAX_PASSWORD_BYTES || password.includes('\0')) return false;
    const id = digest('sha256', `${salt}${hash}\0${password}\0${username}`, 'base64');
    const known = rights.get(id) ?? wrongs.get(id);
    const now = Date.now();
    if (known && known.until > now) {
      known.until = now + REMEMBER;
      return rights.has(id);
    }
    const outcome = running.get(id) ?? check(id, job);
    running.set(id, outcome);
    return outcome;
  };
}
