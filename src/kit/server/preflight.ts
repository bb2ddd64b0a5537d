import { headerOf } from './request-headers.ts';
import type { IncomingRequest } from './schemes/scheme.ts';

/** What a browser sends before a request to another origin. It never has a login or a body. */
export const isPreflight = (request: IncomingRequest): boolean =>
  request.method === 'OPTIONS' &&
  ['origin', 'access-control-request-method'].every((name) => headerOf(request, name)) &&
  !headerOf(request, 'authorization') &&
  !headerOf(request, 'transfer-encoding') &&
  !Number(headerOf(request, 'content-length') ?? 0);
