// The gate cannot know how the application behind it reads a path: whether it decodes it once or twice, resolves
// dots, or ignores case. So it takes every reading, and a request must satisfy the rule of each.
import { decodeText } from '../../protocol/bytes.ts';
import type { PathRule } from './config.ts';

const ORDER = ['public', 'optional', 'required'] as const;
const MAX_READINGS = 200;

const decoded = (path: string) =>
  decodeText(path.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))));

function withoutDots(path: string): string {
  const kept: string[] = [];
  for (const segment of path.split('/').slice(1)) {
    if (segment === '..') kept.pop();
    else if (segment !== '.') kept.push(segment);
  }
  return `/${kept.join('/')}`;
}

const STEPS: ((path: string) => string)[] = [
  decoded,
  withoutDots,
  (path) => path.replaceAll('\\', '/'),
  (path) => path.replace(/;[^/]*/g, ''),
  (path) => path.replace(/\/{2,}/g, '/'),
  (path) => path.replace(/[#?\0].*/s, ''),
  // A URL parser takes what follows two slashes for a host.
  (path) => path.replace(/^\/\/+[^/]*\/?/, '/'),
  (path) => path.replace(/(?<=[^/.\s])[.\s]+(?=\/|$)/g, ''),
];

/** Undefined for a path with so many that it can only be an attack. */
function readingsOf(path: string): Set<string> | undefined {
  const readings = new Set([path]);
  for (const reading of readings) {
    for (const step of STEPS) readings.add(step(reading));
    if (readings.size > MAX_READINGS) return undefined;
  }
  return readings;
}

const folded = (path: string) => path.normalize('NFKC').toLowerCase();

const prefixOf = (path: string) => `${decoded(path).replace(/\/$/, '')}/`;

/** The paths that have more than one rule. */
export const repeatedPaths = (rules: readonly PathRule[]): string[] =>
  rules
    .filter(({ path }, index) => rules.slice(0, index).some((each) => prefixOf(each.path) === prefixOf(path)))
    .map(({ path }) => path);

/** Returns a function that gives the rules for a request's target, the strictest first. Undefined when it is no path. */
export function createPathRules<Rule extends PathRule>(
  rules: readonly Rule[],
  fallback: Rule,
): (target: string) => Rule[] | undefined {
  /** Of the rules that cover a path, all those with the longest prefix. */
  function matcher(fold: (text: string) => string) {
    const byLength = rules
      .map((rule) => ({ rule, prefix: fold(prefixOf(rule.path)) }))
      .sort((a, b) => b.prefix.length - a.prefix.length);
    return (path: string) => {
      const text = fold(`${path}/`);
      const longest = byLength.find(({ prefix }) => text.startsWith(prefix))?.prefix;
      return longest ? byLength.flatMap(({ rule, prefix }) => (prefix === longest ? rule : [])) : [fallback];
    };
  }
  const [asWritten, inAnyCase] = [matcher(String), matcher(folded)];
  const strictness = ({ access = 'required' }: Rule) => ORDER.indexOf(access);

  return (target) => {
    if (!target.startsWith('/')) return undefined;
    if (rules.length === 0) return [fallback];
    // Escapes of characters that need them mean the same to every reader.
    const path = target.replace(/\?.*/s, '').replace(/(%(20|[89a-f][\da-f]))+/gi, decoded);
    const readings = readingsOf(path);
    const found = readings && [...readings].flatMap((each) => [...asWritten(each), ...inAnyCase(each)]);
    return found && [...new Set(found)].sort((a, b) => strictness(b) - strictness(a));
  };
}
