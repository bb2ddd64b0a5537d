// The gate cannot know how the application behind it reads a path: whether it decodes it once or twice, resolves
// dots, or ignores case. So it takes every reading, and a request must satisfy the rule of each.
import { decodeText, percentDecoded } from '../../protocol/bytes.ts';
import { ACCESS, type PathRule } from './settings/schema.ts';

const MAX_READINGS = 200;
/** Of all the readings of one path together. */
const MAX_CHARACTERS = 100_000;
/** No character that folding joins from several takes more code units than this. */
const MAX_JOINED = 8;

const decoded = (path: string) => decodeText(percentDecoded(path));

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
    if (readings.size > Math.min(MAX_READINGS, MAX_CHARACTERS / path.length)) return undefined;
  }
  return readings;
}

const folded = (path: string) => path.normalize('NFKC').toLowerCase();

const prefixOf = (path: string) => `${decoded(path).replace(/\/$/, '')}/`;

export const isSamePath = (a: PathRule, b: PathRule): boolean => prefixOf(a.path) === prefixOf(b.path);

/** Whether a rule's path is another's, or lies below it. */
export const liesIn = (inner: PathRule, outer: PathRule): boolean =>
  prefixOf(inner.path).startsWith(prefixOf(outer.path));

/** The paths of the rules that lie below any reading of a target. */
export function pathsBelow(rules: readonly PathRule[], target: string): string[] {
  const readings = [...(readingsOf(target.replace(/\?.*/s, '')) ?? ['/'])];
  const folders = readings.map((each) => folded(`${each.replace(/\/$/, '')}/`));
  return rules
    .map(({ path }) => path)
    .filter((path) => folders.some((each) => folded(prefixOf(path)).startsWith(each)));
}

const shareMethod = ({ methods: a }: PathRule, { methods: b }: PathRule) =>
  a && b ? a.some((method) => b.includes(method)) : a === b;

/** The paths that have more than one rule for the same method. */
export const repeatedPaths = (rules: readonly PathRule[]): string[] =>
  rules
    .filter((rule, index) =>
      rules.slice(0, index).some((each) => isSamePath(each, rule) && shareMethod(each, rule)),
    )
    .map(({ path }) => path);

const strictness = ({ access = 'required' }: PathRule) => ACCESS.indexOf(access);

export const strictestFirst = (a: PathRule, b: PathRule): number => strictness(b) - strictness(a);

/** Returns a function that gives the rules for a request's targets, the strictest first. Undefined when one is no path. */
export function createPathRules<Rule extends PathRule>(
  rules: readonly Rule[],
  fallback: Rule,
): (...targets: string[]) => Rule[] | undefined {
  /** Of the rules that cover a path, all those with the longest prefix. */
  function matcher(fold: (text: string) => string) {
    const byLength = rules
      .map((rule) => ({ rule, prefix: fold(prefixOf(rule.path)) }))
      .sort((a, b) => b.prefix.length - a.prefix.length);
    const reach = ((byLength[0]?.prefix.length ?? 0) + 1) * MAX_JOINED;
    return (path: string) => {
      const text = fold(`${path}/`.slice(0, reach));
      const longest = byLength.find(({ prefix }) => text.startsWith(prefix))?.prefix;
      return longest ? byLength.flatMap(({ rule, prefix }) => (prefix === longest ? rule : [])) : [fallback];
    };
  }
  const [asWritten, inAnyCase] = [matcher(String), matcher(folded)];

  return (...targets) => {
    if (!targets.every((target) => target.startsWith('/'))) return undefined;
    if (rules.length === 0) return [fallback];
    const found = new Set<Rule>();
    for (const target of targets) {
      // Escapes of characters that need them mean the same to every reader.
      const readings = readingsOf(target.replace(/\?.*/s, '').replace(/(%(20|[89a-f][\da-f]))+/gi, decoded));
      if (!readings) return undefined;
      for (const each of readings)
        for (const rule of [...asWritten(each), ...inAnyCase(each)]) found.add(rule);
    }
    return [...found].sort(strictestFirst);
  };
}
