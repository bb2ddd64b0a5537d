import { requestTarget } from '../../protocol/paths.ts';
import { cachingHeaders } from './caching.ts';
import { decide, nameFor, type Route, type Visit } from './decide.ts';
import type { Awaitable } from './schemes/scheme.ts';

export async function guardFetch<User>(
  route: Route<User>,
  request: Request,
  visit: Visit<User>,
  address: () => string | undefined,
  handle: (user: User | undefined) => Awaitable<Response>,
): Promise<Response> {
  const authorization = request.headers.get('authorization') ?? undefined;
  const { method, url } = request;
  const [host, secure] = [url.split('/', 3)[2], url.startsWith('https:')];
  const incoming = { request, method, target: requestTarget(url), authorization, host, secure, address };
  const decision = await decide(route, incoming, visit);
  const { refusal, user } = decision;
  const answer = refusal
    ? new Response(refusal.body, { status: refusal.status, headers: { 'Content-Type': refusal.type } })
    : await handle(user);
  // A guard inside the handler has set the headers.
  if (visit.decision !== decision) return answer;
  // Guarding the same Request again from outside is another visit.
  visit.identified = undefined;

  // The headers of a redirect or of a fetched response cannot be changed in place.
  const response = new Response(answer.body, answer);
  const { headers, status } = response;
  for (const [name, value] of decision.headers) headers.append(nameFor(status, name), value);
  for (const [name, value] of cachingHeaders(
    decision,
    headers.get('vary') ?? '',
    headers.get('cache-control') ?? '',
  ))
    headers.set(name, value);
  return response;
}
