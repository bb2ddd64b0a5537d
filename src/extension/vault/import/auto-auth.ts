// Auto Auth and AutoAuth keep an object with a login for each host.
import { isRecord, type Json, type Row, row, skipped } from './row.ts';

const isHost = (key: string) =>
  /^((https?|\*):\/\/)?(localhost|\[[\da-f:]+\]|[a-z\d_*-]+(\.[a-z\d_*-]+)+|[a-z\d_-]+(?=:))(:(\d+|\*))?\/?$/.test(
    key,
  );

/** Settings hold addresses and times, which have a colon too. */
const isPair = (value: unknown) =>
  typeof value === 'string' &&
  value.includes(':') &&
  !/^\w+:\/\/|^[\w-]+(\.[\w-]+)+:\d+$|^[\dTZ:.+-]+$/.test(value);

const isLogin = (value: unknown): value is { username: string; password: string } =>
  isRecord(value) && typeof value.username === 'string' && typeof value.password === 'string';

const mostly = (values: unknown[], fits: (value: unknown) => boolean) =>
  values.filter(fits).length * 2 >= values.length;

export const isAutoAuth = (values: unknown[]): boolean =>
  mostly(values, (value) => value === 'ignored' || isPair(value));

export const isAutoAuthObjects = (values: unknown[]): boolean =>
  mostly(values, (value) => isLogin(value) && Object.keys(value).length === 2);

function readHost(number: number, host: string, value: unknown): Row {
  if (isLogin(value))
    return row(number, host, { username: value.username, password: value.password, automatic: true });
  if (typeof value !== 'string') return skipped(number, host, 'incomplete');
  // A host is ignored under both schemes, whichever the user chooses for the logins.
  if (value === 'ignored')
    return row(number, host, { ignore: true }, { address: host.replace(/^(?![\w*]+:\/\/)/, '*://') });
  const colon = value.indexOf(':');
  if (colon < 0) return skipped(number, host, 'noColon');
  return row(number, host, {
    username: value.slice(0, colon),
    password: value.slice(colon + 1),
    automatic: true,
  });
}

/** A file whose keys are mostly bare words may be something else, so nothing of it is ticked or automatic. */
export function readAutoAuth(hosts: Json): Row[] {
  const rows = Object.entries(hosts).map(([host, value], index) => readHost(index + 1, host, value));
  if (mostly(Object.keys(hosts), (key) => isHost(String(key)))) return rows;
  return rows.map((each) => ({
    ...each,
    login: { ...each.login, automatic: false },
    chosen: false,
    notes: ['unsure'],
  }));
}
