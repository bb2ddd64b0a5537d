// What a request does, in the terms of a rule's `methods`.
import { asksForUpgrade } from '../server/cross-origin.ts';
import { type Asked, queryOf } from './asked.ts';
import type { PathRule } from './settings/schema.ts';

export const READING = ['GET', 'HEAD', 'OPTIONS'];
/** Not a method of HTTP. A WebSocket opens with a GET, but can carry anything. */
export const WEBSOCKET = 'WEBSOCKET';
const OVERRIDE = /^x.(http.method(.override)?|method.override)$/;

/** The request's method, and each other that an app may take it for. */
export function methodsOf(asked: Asked): string[] {
  const { method, target, headers } = asked;
  const methods = [method];
  if (asksForUpgrade(asked)) methods.push(WEBSOCKET);
  for (const name in headers) if (OVERRIDE.test(name)) methods.push(String(headers[name]).toUpperCase());
  if (target.includes('?')) {
    const query = queryOf(target);
    for (const each of query.getAll('_method')) methods.push(each.toUpperCase());
    // A push begins with this GET, and git sends its password only after a 401 for it.
    if (query.get('service') === 'git-receive-pack') methods.push('POST');
  }
  return methods;
}

/** As in most apps, what holds for GET holds for HEAD. */
export const lists = ({ methods }: PathRule, method: string): boolean =>
  Boolean(methods?.includes(method) || (method === 'HEAD' && methods?.includes('GET')));
