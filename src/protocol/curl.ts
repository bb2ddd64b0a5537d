import { HEADER_SCHEME } from './schemes/header-token.ts';
import type { Identity } from './schemes/scheme.ts';

/**
 * One word for a shell. Nothing is special within single quotes, but for a backslash in fish and typographic quotes in
 * PowerShell. So those and the quote itself stand apart, in double quotes.
 */
const quoted = (text: string) =>
  `'${text.replace(/['\\\u2018-\u201b]/g, (mark) => `'"${mark === '\\' ? '\\\\' : mark}"'`)}'`;

/** curl sends these only in answer to a 401, so a page that also serves guests would give it the guest's view. */
export const curlWaitsFor401 = (scheme: string): boolean => scheme === 'digest' || scheme === 'ntlm';

/** The command that gets a URL with a login. Undefined where curl lacks the scheme, or the text is not safe to paste. */
export function curlLine(url: string, scheme: string, { username, password }: Identity): string | undefined {
  // A terminal acts on a control character before any shell sees the quotes.
  if (scheme === 'mutual' || /\p{Cc}/u.test(url + username + password)) return undefined;
  const start = scheme.startsWith(HEADER_SCHEME)
    ? `${scheme.slice(HEADER_SCHEME.length)}:`
    : `Authorization: ${scheme.replace(/^./, (first) => first.toUpperCase())}`;
  const login = ['basic', 'digest', 'ntlm'].includes(scheme)
    ? `--${scheme} --user ${quoted(`${username}:${password}`)}`
    : `--header ${quoted(`${start} ${password}`)}`;
  return `curl ${login} --globoff --url ${quoted(url)}`;
}
