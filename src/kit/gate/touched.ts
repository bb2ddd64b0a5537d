// A WebDAV request can act on more than its own path: on a second one, and on all that lies below either.
import type { Asked } from './asked.ts';
import { methodsOf } from './methods.ts';

export interface Touched {
  target: string;
  /** What the request does there, in the terms of a rule's `methods`. */
  methods: string[];
  /** Whether it also does so to everything below. */
  isDeep: boolean;
}

/** A copy reads its source, and a move also deletes it (RFC 4918 §9.8, §9.9). */
const AT_SOURCE: Record<string, string[]> = { COPY: ['GET'], MOVE: ['GET', 'DELETE'] };
/** A folder's members go with it. */
const ALWAYS_DEEP = ['DELETE', 'COPY', 'MOVE', 'SEARCH'];
/** With no `Depth`, these reach everything below (§9.1, §9.10.3). */
const DEEP_BY_DEFAULT = ['PROPFIND', 'LOCK'];

/** The request's own target comes first. */
export function touchedBy(asked: Asked): [Touched, ...Touched[]] {
  const { target, headers, prefix } = asked;
  const methods = methodsOf(asked);
  const has = (list: string[]) => methods.some((method) => list.includes(method));
  const isDeep = has(ALWAYS_DEEP) || (has(DEEP_BY_DEFAULT) && headers.depth !== '0' && headers.depth !== '1');
  const moving = methods.filter((method) => Object.hasOwn(AT_SOURCE, method));
  const own = {
    target,
    methods: [...methods, ...moving.flatMap((method) => AT_SOURCE[method] ?? [])],
    isDeep,
  };
  if (moving.length === 0 || headers.destination === undefined) return [own];

  const path = String(headers.destination).replace(/^https?:\/\/[^/\\?#]*/i, '') || '/';
  // The app may or may not know of a prefix that a proxy has removed. What was there is overwritten.
  const paths =
    prefix && `${path}/`.startsWith(`${prefix}/`) ? [path, path.slice(prefix.length) || '/'] : [path];
  return [
    own,
    ...paths.map((each) => ({ target: each, methods: [...moving, 'PUT', 'DELETE'], isDeep: true })),
  ];
}
