// The gate's lines on standard error. How many there are is never up to a visitor.
import { RecentMap } from '../../protocol/recent-map.ts';
import { subscriberOf } from '../server/attempts.ts';
import type { AuthOutcome } from '../server/index.ts';

/** A member who was away for this long logs in anew. */
const AWAY = 15 * 60_000;
const MINUTE = 60_000;
/** The lines on refusals that a minute may have. */
const PER_ADDRESS = 20;
const IN_ALL = 200;

export const log = (message: string): void => console.error(`vestibule gate: ${message}`);

/** Without a listener, a closed pipe or a full disk would end the process. */
export function dropUnwritableLines(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
}

/** A visitor's text, clipped, in quotes, and with nothing but printable ASCII. */
export const quoted = (text: string, limit: number): string =>
  JSON.stringify(text.length > limit ? `${text.slice(0, limit)}...` : text).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

const faults = new RecentMap<string, number>(100);

/** For what goes wrong with every request until somebody mends it. It is logged once a minute, with one `example`. */
export function logFault(message: string, example?: string): void {
  if (Date.now() - (faults.get(message) ?? 0) < MINUTE) return;
  faults.set(message, Date.now());
  log(example ? `${message} (${example})` : message);
}

export const logError = ({ message, cause }: Error): void =>
  logFault(cause instanceof Error && !message.includes(':') ? `${message}: ${cause.message}` : message);

let minute: { lines: Map<string, number>; written: number; leftOut: number } | undefined;

/** Whether this minute has room for another line of a kind, of which it may have `limit`. */
function hasRoom(kind: string, limit: number): boolean {
  if (!minute) {
    minute = { lines: new Map(), written: 0, leftOut: 0 };
    setTimeout(() => {
      if (minute?.leftOut) log(`${minute.leftOut} more refusals in the last minute were not logged`);
      minute = undefined;
    }, MINUTE).unref();
  }
  const count = minute.lines.get(kind) ?? 0;
  if (count >= limit || minute.written >= IN_ALL) {
    minute.leftOut++;
    return false;
  }
  minute.lines.set(kind, count + 1);
  minute.written++;
  return true;
}

const lastSeen = new RecentMap<string, { at: number }>(10_000);

/** Each request carries the login, so only the first from an address is one. */
function isLogin({ scheme, address, username }: AuthOutcome): boolean {
  const key = `${scheme} ${address} ${username}`;
  const [seen, now] = [lastSeen.get(key), Date.now()];
  const isNew = !seen || now - seen.at > AWAY;
  if (seen) seen.at = now;
  else lastSeen.set(key, { at: now });
  return isNew;
}

function deservesLine(event: AuthOutcome): boolean {
  const { outcome, address = '' } = event;
  if (outcome === 'accepted') return isLogin(event);
  if (outcome !== 'refused' && outcome !== 'forbidden' && outcome !== 'limited') return false;
  return hasRoom(`${outcome} ${subscriberOf(address)}`, outcome === 'limited' ? 1 : PER_ADDRESS);
}

/** A name that is no member's may be a password in the wrong field, so it is not logged. */
export function logOutcome(event: AuthOutcome, isMember: (name: string) => boolean): void {
  const { outcome, address, scheme, username, method, path, error } = event;
  if (error) logError(error);
  if (!deservesLine(event)) return;
  const name = username !== undefined && isMember(username) ? quoted(username, 64) : '-';
  const word = outcome === 'accepted' ? 'login' : outcome;
  log(`${word} ${address} ${name} ${scheme ?? '-'} ${quoted(`${method} ${path}`, 200)}`);
  // A proxy that adds no header cannot be told from a visitor until now.
  if (outcome === 'limited' && (address === '127.0.0.1' || address === '::1'))
    logFault(
      'This machine itself is barred. If a proxy runs here, have it set X-Forwarded-For, and name it in --trusted-proxies',
    );
}
