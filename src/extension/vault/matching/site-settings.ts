// Settings for single sites are kept under the same patterns as logins.
import { covers, includes, isOneOrigin, parsePattern, specificity, targetOf } from './pattern.ts';

/**
 * Returns a function that gives what is set for an origin, by the patterns that cover it. The most specific has the last
 * word. Given a pattern, it gives what is set for all of that pattern.
 */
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
    const inner = isOneOrigin(origin) ? undefined : parsePattern(origin);
    const target = targetOf(origin);
    const holding = patterns.filter(({ pattern }) =>
      inner ? includes(pattern, inner) : covers(pattern, target),
    );
    return Object.assign({}, ...holding.map(({ values }) => values));
  };
}
