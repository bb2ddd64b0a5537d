import { cachingHeaders } from './caching.ts';
import { type Decision, decide, type Route } from './decide.ts';

// These are the parts of node:http's types that are used, so that Fetch users need no Node.js types.

export interface NodeRequest {
  method?: string;
  url?: string;
  /** Express keeps the whole target here when a router has cut `url`. */
  originalUrl?: string;
  headers: { authorization?: string };
}

export interface NodeResponse {
  statusCode: number;
  getHeader(name: string): unknown;
  setHeader(name: string, value: string | string[]): unknown;
  appendHeader(name: string, value: string): unknown;
  removeHeader(name: string): unknown;
  writeHead(status: number): unknown;
  end(body: Uint8Array): unknown;
}

/** The handler may set its own caching headers, so they are settled when the head is written. */
function settleCaching(response: NodeResponse, decision: Decision<unknown>): void {
  const writeHead = response.writeHead.bind(response) as (status: number, ...rest: unknown[]) => unknown;
  response.writeHead = (status: number, ...rest: unknown[]) => {
    const given = rest.find((each) => typeof each === 'object') ?? {};
    const flat: string[] = Array.isArray(given) ? given.flat() : Object.entries(given).flat();
    for (let i = 0; i < flat.length; i += 2) response.removeHeader(flat[i] as string);
    for (let i = 0; i < flat.length; i += 2) response.appendHeader(flat[i] as string, flat[i + 1] as string);
    const [vary, cacheControl] = ['vary', 'cache-control'].map((name) =>
      String(response.getHeader(name) ?? ''),
    );
    for (const [name, value] of cachingHeaders(decision, vary, cacheControl)) response.setHeader(name, value);
    return writeHead(status, ...rest.filter((each) => typeof each === 'string'));
  };
}

/** Answers a refused request. Returns the decision either way. */
export async function guardNode<User>(
  route: Route<User>,
  request: NodeRequest,
  response: NodeResponse,
): Promise<Decision<User>> {
  const decision = await decide(
    route,
    request.method ?? 'GET',
    request.originalUrl ?? request.url ?? '/',
    request.headers.authorization,
  );
  for (const [name, value] of decision.headers) response.appendHeader(name, value);
  settleCaching(response, decision);
  if (decision.refusal) {
    response.statusCode = decision.refusal.status;
    response.setHeader('Content-Type', 'text/html; charset=utf-8');
    // With a string body Node.js would write the head as UTF-8 too, and garble a realm's bytes.
    response.end(new TextEncoder().encode(decision.refusal.html));
  }
  return decision;
}
