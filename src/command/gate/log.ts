// The gate's lines on standard error.
import { RecentMap } from '../../protocol/recent-map.ts';
import type { AuthOutcome } from '../../server/index.ts';

/** A member who was away for this long logs in anew. */
const AWAY = 15 * 60_000;
/** How often one fault is logged while it lasts. */
const REPEAT = 60_000;

export const log = (message: string): void => console.error(`vestibule gate: ${message}`);

/** A visitor's text, clipped, in quotes, and with nothing but printable ASCII. */
const quoted = (text: string, limit: number) =>
  JSON.stringify(text.length > limit ? `${text.slice(0, limit)}...` : text).replace(
    /[^ -~]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

const faults = new RecentMap<string, number>(100);

/** For what goes wrong with every request until somebody mends it. */
export function logFault(message: string): void {
  if (Date.now() - (faults.get(message) ?? 0) < REPEAT) return;
  faults.set(message, Date.now());
  log(message);
}

export const logError = ({ message, cause }: Error): void =>
  logFault(cause instanceof Error && !message.includes(':') ? `${message}: ${cause.message}` : message);

const lastSeen = new RecentMap<string, { at: number }>(10_000);

/** Each request carries the login, so only the first from an address is one. */
function isLogin({ scheme, address, username }: AuthOutcome): boolean {
  const key = [scheme, address, username].join(' ');
  const [seen, now] = [lastSeen.get(key), Date.now()];
  const isNew = !seen || now - seen.at > AWAY;
  if (seen) seen.at = now;
  else lastSeen.set(key, { at: now });
  return isNew;
}

/** A name that is no member's may be a password in the wrong field, so it is not logged. */
export function logOutcome(event: AuthOutcome, isMember: (name: string) => boolean): void {
  const { outcome, address, scheme, username, method, path, error } = event;
  if (error) logError(error);
  if (outcome === 'accepted' ? !isLogin(event) : !['refused', 'limited', 'forbidden'].includes(outcome))
    return;
  const name = username !== undefined && isMember(username) ? quoted(username, 64) : '-';
  const word = outcome === 'accepted' ? 'login' : outcome;
  log(`${word} ${address} ${name} ${scheme ?? '-'} ${quoted(`${method} ${path}`, 200)}`);
}
