import { isAscii } from '../../protocol/bytes.ts';
import { cachingHeaders } from './caching.ts';
import { type Decision, decide, type Header, type Route, type Visit } from './decide.ts';
import type { Incoming } from './identify.ts';
import { headerOf } from './request-headers.ts';
import type { NodeRequest } from './schemes/scheme.ts';

/** The parts of node:http's type that are used, so that Fetch users need no Node.js types. */
export interface NodeResponse {
  statusCode: number;
  getHeader(name: string): unknown;
  setHeader(name: string, value: string | string[]): unknown;
  appendHeader(name: string, value: string): unknown;
  removeHeader(name: string): unknown;
  writeHead(status: number): unknown;
  end(body: Uint8Array): unknown;
}

type Method = (this: unknown, ...args: unknown[]) => unknown;

const encoder = new TextEncoder();
const linesOf = (response: NodeResponse, name: string) => [response.getHeader(name) ?? []].flat() as string[];

function takeBack(response: NodeResponse, headers: Header[]): void {
  for (const [name, value] of headers) {
    const others = linesOf(response, name).filter((each) => each !== value);
    if (others.length > 0) response.setHeader(name, others);
    else response.removeHeader(name);
  }
}

/** Node.js writes the head in the encoding of a first chunk that is text, which would garble a realm's bytes. */
function writeTextAsBytes(response: NodeResponse): void {
  const methods = response as unknown as Record<string, Method | undefined>;
  for (const name of ['write', 'end']) {
    const original = methods[name];
    methods[name] = function (chunk, ...rest) {
      const isUtf8 = typeof chunk === 'string' && (typeof rest[0] !== 'string' || /^utf-?8$/i.test(rest[0]));
      return original?.call(this, isUtf8 ? encoder.encode(chunk) : chunk, ...rest);
    };
  }
  methods.flushHeaders = () => methods.write?.call(response, new Uint8Array());
}

/** The handler may set its own status and caching headers, so the guard's are settled when the head is written. */
function settleAtHead(response: NodeResponse, visit: Visit<unknown>): void {
  const writeHead = response.writeHead as Method;
  response.writeHead = (status: number, ...rest: unknown[]) => {
    const given = rest.find((each) => typeof each === 'object' && each !== null);
    if (given) {
      const flat: string[] = Array.isArray(given)
        ? given.flat(Array.isArray(given[0]) ? 1 : 0)
        : Object.entries(given).flat();
      for (let i = 0; i < flat.length; i += 2) response.removeHeader(flat[i] as string);
      for (let i = 0; i < flat.length; i += 2)
        response.appendHeader(flat[i] as string, flat[i + 1] as string);
    }
    const decision = visit.decision as Decision<unknown>;
    if (status === 401 && decision.outcome === 'guest') {
      const offers = decision.headers.filter(([name]) => name === 'Optional-WWW-Authenticate');
      takeBack(response, offers);
      for (const [, value] of offers) response.appendHeader('WWW-Authenticate', value);
    }
    const [vary, cacheControl] = [
      String(response.getHeader('vary') ?? ''),
      String(response.getHeader('cache-control') ?? ''),
    ];
    for (const [name, value] of cachingHeaders(decision, vary, cacheControl)) response.setHeader(name, value);
    return typeof rest[0] === 'string'
      ? writeHead.call(response, status, rest[0])
      : writeHead.call(response, status);
  };
}

export const incomingOf = (request: NodeRequest, address: Incoming['address']): Incoming => ({
  request,
  method: request.method ?? 'GET',
  target: request.originalUrl ?? request.url ?? '/',
  authorization: request.headers.authorization,
  host: headerOf(request, 'host') ?? headerOf(request, ':authority'),
  secure: request.socket?.encrypted,
  address,
});

/** Answers a refused request. Returns the decision either way. */
export async function guardNode<User>(
  route: Route<User>,
  incoming: Incoming,
  response: NodeResponse,
  visit: Visit<User>,
): Promise<Decision<User>> {
  const outer = visit.decision;
  const decision = await decide(route, incoming, visit);
  if (outer) takeBack(response, outer.headers);
  else settleAtHead(response, visit as Visit<unknown>);
  for (const [name, value] of decision.headers) response.appendHeader(name, value);
  if (decision.headers.some(([, value]) => !isAscii(value))) writeTextAsBytes(response);
  if (decision.refusal) {
    response.statusCode = decision.refusal.status;
    response.setHeader('Content-Type', decision.refusal.type);
    response.end(encoder.encode(decision.refusal.body));
  }
  return decision;
}
