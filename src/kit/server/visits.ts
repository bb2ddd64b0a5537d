import type { Visit } from './decide.ts';
import type { IncomingRequest } from './schemes/scheme.ts';

/** Returns a function that gives a request's visit, which all the guards on its way share. */
export function createVisits<User>(): (request: IncomingRequest) => Visit<User> {
  const visits = new WeakMap<IncomingRequest, Visit<User>>();
  return (request) => {
    const visit = visits.get(request) ?? {};
    visits.set(request, visit);
    return visit;
  };
}
