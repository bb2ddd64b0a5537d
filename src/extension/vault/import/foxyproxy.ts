import { isRecord, type Json, nameOf, type Row, row, skipped, textOf } from './row.ts';

/** Versions 6 and 7 number the types of proxy. */
const TYPES: Record<string, string> = { 1: 'http', 2: 'https' };

const hasKeys = (item: unknown, ...keys: string[]): item is Json =>
  isRecord(item) && keys.every((key) => key in item);

/** A FoxyProxy export's proxies, in the form of version 8. Undefined for any other file. */
export function proxiesOf(file: Json): unknown[] | undefined {
  const { mode, data, foxyProxyVersion, proxySettings } = file;
  if (
    typeof mode === 'string' &&
    Array.isArray(data) &&
    data.some((item) => hasKeys(item, 'hostname', 'type'))
  )
    return data;
  // Version 6 has a list, and version 7 a generated key for each proxy.
  const older = Array.isArray(proxySettings)
    ? proxySettings
    : foxyProxyVersion
      ? Object.values(file)
      : undefined;
  return older
    ?.filter((item) => hasKeys(item, 'address', 'type'))
    .map((item) => ({ ...item, hostname: item.address, type: TYPES[String(item.type)] }));
}

export const readFoxyProxy = (proxies: unknown[]): Row[] =>
  proxies.map((item, index) => {
    const { type, hostname, port, active, ...login } = isRecord(item) ? item : ({} as Json);
    const host = textOf(hostname).replace(/^[^[].*:.*|^:.*/, '[$&]');
    const source = `${host}:${typeof port === 'number' ? port : textOf(port)}`;
    if (!['http', 'https', 'quic'].includes(textOf(type))) return skipped(index + 1, source, 'notHttpProxy');
    const [username, password] = [textOf(login.username), textOf(login.password)];
    if (!host || !port || (!username && !password)) return skipped(index + 1, source, 'incomplete');
    return row(
      index + 1,
      source,
      { username, password, proxy: true, automatic: true, name: nameOf(textOf(login.title)) },
      { chosen: active !== false },
    );
  });
