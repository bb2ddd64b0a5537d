// Which of the owner's rules a request has to satisfy.
import type { Asked } from './asked.ts';
import type { GateConfig, PathRule } from './config.ts';
import { lists, methodsOf, READING } from './methods.ts';
import { createPathRules, isSamePath, strictestFirst } from './paths.ts';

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

/**
 * Returns a function that gives a request's rules, the strictest first, or undefined when its target is no plain
 * path. `aliases` are other paths by which the same thing is known. `prepare` runs once for each rule and method.
 */
export function createRules<Prepared extends Rule>(
  { paths = [], optional }: GateConfig,
  prepare: (rule: Rule) => Prepared,
): (asked: Asked, aliases?: string[]) => Prepared[] | undefined {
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
    for (const find of new Set(methodsOf(asked).map((method) => byMethod.get(method) ?? forOthers))) {
      const found = find(asked.target, ...aliases);
      if (!found) return undefined;
      rules.push(...found);
    }
    return rules.sort(strictestFirst);
  };
}
