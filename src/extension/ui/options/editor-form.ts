import { mayCarryToken } from '../../../protocol/schemes/header-token.ts';
import { type Draft, originsOf, takesPassword } from '../../vault/entry.ts';
import { readAddresses, readPages } from '../../vault/matching/address.ts';
import { splitLogin } from '../../vault/matching/split-login.ts';
import { t } from '../text.ts';

export const KINDS = ['password', 'token', 'proxy'] as const;

export const kindOf = ({ kind, proxy }: Draft): (typeof KINDS)[number] =>
  kind === 'token' ? kind : proxy ? 'proxy' : 'password';

/** How a token is sent, as the user writes it. Empty for Bearer. */
export const sendingOf = ({ header, tokenScheme }: Draft): string =>
  header ?? (tokenScheme ? `Authorization: ${tokenScheme}` : '');

function readSending(text: string): Pick<Draft, 'header' | 'tokenScheme'> | undefined {
  const [, name = '', scheme = ''] = /^\s*([^\s:]*)\s*:?\s*(.*?)\s*$/.exec(text) ?? [];
  if (!name || /^bearer$/i.test(text.trim()) || (/^authorization$/i.test(name) && /^bearer$/i.test(scheme)))
    return { header: undefined, tokenScheme: undefined };
  if (!scheme) return mayCarryToken(name) ? { header: name, tokenScheme: undefined } : undefined;
  const isScheme =
    /^authorization$/i.test(name) && /^[\w-]+$/.test(scheme) && !takesPassword(scheme.toLowerCase());
  return isScheme ? { header: undefined, tokenScheme: scheme } : undefined;
}

/** The entry as the editor's form has it now, or what is wrong with its addresses. */
export function readForm(entry: Draft, field: (name: string) => string): Draft | string {
  /** An input cannot hold a line break, nor tell an empty value from none. So one that is untouched gives the old value. */
  function edited<Value extends string | undefined>(
    name: string,
    old: Value,
    read: (text: string) => Value,
  ): Value {
    return field(name) === (old ?? '').replace(/[\r\n]/g, '') ? old : read(field(name));
  }

  const [isToken, ignore] = [field('kind') === 'token', field('ignore') !== ''];
  const proxy = field('kind') === kindOf(entry) ? entry.proxy : field('kind') === 'proxy';
  if (splitLogin(field('address'))) return t('loginInAddress');
  const place = readAddresses(field('address'), { proxy });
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
  const pages = readPages(field('pages'));
  if ('problem' in pages) return t('addressProblem', pages.at, t(`row_${pages.problem}`));
  const sending = isToken && field('header') === sendingOf(entry) ? {} : readSending(field('header'));
  if (!sending) return t('headerProblem');
  const unasked = field('unasked') !== '' && !proxy;
  return {
    ...draft,
    ...sending,
    pages: pages.length > 0 ? pages : undefined,
    kind: isToken ? 'token' : undefined,
    username: isToken ? '' : edited('username', entry.username, String),
    password: edited('password', entry.password, String),
    scheme: field('weaker') ? undefined : entry.scheme,
    automatic: unasked || field('automatic') !== '',
    unasked: unasked || undefined,
  };
}
