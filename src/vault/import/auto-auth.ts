import { type Row, row } from './row.ts';

export const looksLikeAutoAuth = (values: unknown[]): boolean =>
  values.some((value) => typeof value === 'string' && (value === 'ignored' || value.includes(':')));

export function readAutoAuth(hosts: Record<string, unknown>): Row[] {
  return Object.entries(hosts).map(([host, value], index) => {
    if (typeof value !== 'string') return row(index + 1, host, {}, { problem: 'incomplete' });
    const colon = value.indexOf(':');
    if (colon < 0) return row(index + 1, host, {}, { problem: value === 'ignored' ? 'ignored' : 'noColon' });
    return row(index + 1, host, {
      username: value.slice(0, colon),
      password: value.slice(colon + 1),
      automatic: true,
    });
  });
}
