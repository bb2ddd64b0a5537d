import type { Visit } from './decide.ts';
import type { IncomingRequest } from './schemes/scheme.ts';

/**
 * Returns a function that gives a request's visit. A WeakMap is slow, and so is a new property on a request
 * whose prototype Express has replaced. So the visit hangs on Node.js's list of the request's headers.
 */
export function createVisits<User>(): (request: IncomingRequest) => Visit<User> {
  const VISIT = Symbol('visit');
  type Holder = { [VISIT]?: Visit<User> & { request: IncomingRequest } };
  return (request) => {
    const holder = ((request as { rawHeaders?: unknown }).rawHeaders ?? request) as Holder;
    // Requests that someone made up may share one list, and must not share a login.
    if (holder[VISIT]?.request !== request)
      holder[VISIT] = { request, identified: undefined, decision: undefined };
    return holder[VISIT];
  };
}
