import type { IncomingRequest } from './schemes/scheme.ts';

function headerOf({ headers }: IncomingRequest, name: string): unknown {
  const { get } = headers as Partial<Headers>;
  return typeof get === 'function' ? get.call(headers, name) : (headers as Record<string, unknown>)[name];
}

/** What a browser sends before a request to another origin. It never has a login or a body. */
export const isPreflight = (request: IncomingRequest): boolean =>
  request.method === 'OPTIONS' &&
  ['origin', 'access-control-request-method'].every((name) => headerOf(request, name)) &&
  !headerOf(request, 'authorization') &&
  !headerOf(request, 'transfer-encoding') &&
  !Number(headerOf(request, 'content-length') ?? 0);
