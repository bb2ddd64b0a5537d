// How much the saved logins may hold. A browser passes at most 64 MB between the extension's parts in one message.
// Only what is added is checked, so a list from an earlier release opens whatever its size.
import type { Draft, Shared } from './schemas.ts';

const MAX_SECRET = 16_384;
const MAX_TEXT = 2048;
const MAX_ADDRESSES = 1000;
const MAX_ENTRIES = 50_000;
const MAX_BYTES = 20 * 1000 * 1000;

/** Room for the encrypted export of the largest list. */
export const MAX_FILE_BYTES = 2 * MAX_BYTES;

const isLong = (value: unknown): boolean =>
  Array.isArray(value)
    ? value.length > MAX_ADDRESSES || value.some(isLong)
    : typeof value === 'string' && value.length > MAX_TEXT;

export const hasLongField = ({ password, ...rest }: Pick<Draft, 'password'>): boolean =>
  password.length > MAX_SECRET || Object.values(rest).some(isLong);

export const isOverfull = ({ entries, history }: Shared): boolean =>
  entries.length > MAX_ENTRIES || new Blob([JSON.stringify([entries, history])]).size > MAX_BYTES;
