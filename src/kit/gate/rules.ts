// Which of the owner's rules a request has to satisfy.
import type { Asked } from './asked.ts';
import { lists, READING } from './methods.ts';
import { createPathRules, isSamePath, liesIn, pathsBelow, strictestFirst } from './paths.ts';
import type { GateConfig, PathRule } from './settings/schema.ts';
import { touchedBy } from './touched.ts';

export interface Rule extends PathRule {
  access: NonNullable<PathRule['access']>;
  /** Set where a guest could have read, and needs a login only because of the method. */
  readOnly?: true;
}

/** Stands for every method that no rule lists, but for those that read. */
const OTHER = '';

/** A rule lets guests read, and do more only by the methods that it lists. */
function appliedTo(method: string, rule: PathRule): Rule {
  const { access = 'required', methods } = rule;
  const users = rule.users?.map((name) => name.normalize());
  const isClosed = (access === 'optional' || access === 'public') && !methods && !READING.includes(method);
  return isClosed ? { ...rule, access: 'required', readOnly: true } : { ...rule, access, users };
}

/** A rule that only names methods or sets `control` does not open a path that is kept for some users to all members. */
function withUsers(rule: PathRule, all: readonly PathRule[]): PathRule {
  const { users, access, methods, control } = rule;
  if (users || !(methods ? (access ?? 'required') === 'required' : control && !access)) return rule;
  const [around] = all
    .filter((each) => !each.methods && liesIn(rule, each) && (methods || !isSamePath(rule, each)))
    .sort((a, b) => b.path.length - a.path.length);
  return around ? { ...rule, users: withUsers(around, all).users } : rule;
}

/**
 * Returns a function that gives a request's rules, the strictest first, or undefined when its target is no plain
 * path. `aliases` are other paths by which the same thing is known. `prepare` runs once for each rule and method.
 */
export function createRules<Prepared extends Rule>(
  { paths: given = [], optional }: GateConfig,
  prepare: (rule: Rule) => Prepared,
): (asked: Asked, aliases?: string[]) => Prepared[] | undefined {
  const paths = given.map((rule) => withUsers(rule, given));

  function rulesOf(method: string) {
    const listing = paths.filter((rule) => lists(rule, method));
    const general = paths.filter((rule) => !rule.methods && !listing.some((each) => isSamePath(each, rule)));
    const prepared = (rule: PathRule) => prepare(appliedTo(method, rule));
    const fallback = prepared({ path: '/', access: optional ? 'optional' : 'required' });
    return createPathRules([...listing, ...general].map(prepared), fallback);
  }
  const known = new Set([...READING, ...paths.flatMap(({ methods = [] }) => methods)]);
  const byMethod = new Map([...known].map((method) => [method, rulesOf(method)]));
  const forOthers = rulesOf(OTHER);

  return (asked, aliases = []) => {
    const rules: Prepared[] = [];
    for (const { target, methods, isDeep } of touchedBy(asked)) {
      const below = isDeep ? pathsBelow(paths, target) : [];
      for (const find of new Set(methods.map((method) => byMethod.get(method) ?? forOthers))) {
        const found = find(target, ...aliases, ...below);
        if (!found) return undefined;
        rules.push(...found);
      }
    }
    return rules.sort(strictestFirst);
  };
}
