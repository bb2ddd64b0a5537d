import { variesByLogin } from '../../protocol/response.ts';
import type { Decision } from './decide.ts';

const FOR_MEMBER: [string, string][] = [
  ['Vary', 'Authorization'],
  ['Cache-Control', 'private, no-store'],
];
const FOR_GUEST: [string, string][] = [
  ['Vary', 'Authorization'],
  ['Cache-Control', 'no-cache'],
];

/** Vary and Cache-Control such that no cache mixes guest and member pages, given what the handler set. */
export function cachingHeaders(
  { user, refusal }: Pick<Decision<unknown>, 'user' | 'refusal'>,
  vary = '',
  cacheControl = '',
): [string, string][] {
  if (!vary && !cacheControl) return user !== undefined || refusal ? FOR_MEMBER : FOR_GUEST;
  const varies = variesByLogin(vary);
  const directives = cacheControl
    .split(/\s*,\s*/)
    .filter((each) => each && !/^(public|private|s-maxage)\b/i.test(each));
  const personal = ['private', ...(cacheControl && !refusal ? directives : ['no-store'])].join(', ');
  return [
    ['Vary', varies ? vary : [vary, 'Authorization'].filter(Boolean).join(', ')],
    ['Cache-Control', user !== undefined || refusal ? personal : cacheControl || 'no-cache'],
  ];
}
