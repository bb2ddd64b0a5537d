import { isRecord, type Json, nameOf, type Row, row, skipped, textOf } from './row.ts';

export const isFoxyProxy = ({ mode, data }: Json): boolean =>
  typeof mode === 'string' &&
  Array.isArray(data) &&
  data.some((item) => isRecord(item) && 'hostname' in item && 'type' in item);

export const readFoxyProxy = ({ data }: Json): Row[] =>
  (data as unknown[]).map((item, index) => {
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
