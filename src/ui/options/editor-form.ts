import type { Suffixes } from '../../protocol/suffixes.ts';
import { type Draft, originsOf } from '../../vault/entry.ts';
import { readAddresses, splitLogin } from '../../vault/matching/address.ts';
import { t } from '../text.ts';

/** The entry as the editor's form has it now, or what is wrong with its addresses. */
export function readForm(entry: Draft, field: (name: string) => string, suffixes: Suffixes): Draft | string {
  /** An input cannot hold a line break, nor tell an empty value from none. So one that is untouched gives the old value. */
  function edited<Value extends string | undefined>(
    name: string,
    old: Value,
    read: (text: string) => Value,
  ): Value {
    return field(name) === (old ?? '').replace(/[\r\n]/g, '') ? old : read(field(name));
  }

  const [proxy, ignore] = [field('proxy') !== '', field('ignore') !== ''];
  if (splitLogin(field('address'))) return t('loginInAddress');
  const place = readAddresses(field('address'), suffixes, { proxy });
  if ('problem' in place) return t('addressProblem', place.at, t(`row_${place.problem}`));
  const path = edited('path', entry.path, (text) =>
    text.trim()
      ? text
          .trim()
          .replace(/^(?=[^/])/, '/')
          .replace(/[^!-~]+/gu, encodeURI)
      : undefined,
  );
  // The address starts out with no path, so one that stands there is newly typed.
  if (place.path && path && path !== place.path && path !== entry.path)
    return t('twoPaths', place.path, path);
  const isSamePlace = proxy === entry.proxy && field('address') === originsOf(entry).join(', ');
  const { origin, moreOrigins } = isSamePlace ? entry : place;
  const draft = {
    ...entry,
    origin,
    moreOrigins,
    proxy,
    path: place.path ?? path,
    name: edited('name', entry.name, (text) => text.trim() || undefined),
    realm: edited('realm', entry.realm, (text) => text || undefined),
    ignore: ignore || undefined,
  };
  // An ignored entry has no fields for a login. It keeps the one that it had, for when the box is unticked.
  if (ignore) return draft;
  const unasked = field('unasked') !== '' && !proxy;
  return {
    ...draft,
    kind: field('token') ? 'token' : undefined,
    username: field('token') ? '' : edited('username', entry.username, String),
    password: edited('password', entry.password, String),
    scheme: field('weaker') ? undefined : entry.scheme,
    automatic: unasked || field('automatic') !== '',
    unasked: unasked || undefined,
  };
}
