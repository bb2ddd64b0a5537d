// Settings for single sites are kept under the same patterns as logins.
import { covers, parsePattern, specificity, targetOf } from './pattern.ts';

/** Returns a function that gives what the patterns which cover an origin set. The most specific has the last word. */
export function settingsByPattern<Values extends object>(
  sites: Record<string, Values>,
): (origin: string) => Partial<Values> {
  const patterns = Object.entries(sites)
    .flatMap(([text, values]) => {
      const pattern = parsePattern(text);
      return pattern ? { pattern, values } : [];
    })
    .sort((a, b) => specificity(a.pattern) - specificity(b.pattern));
  if (patterns.length === 0) return () => ({});
  return (origin) => {
    const target = targetOf(origin);
    return Object.assign(
      {},
      ...patterns.filter(({ pattern }) => covers(pattern, target)).map(({ values }) => values),
    );
  };
}
