import { requestTarget } from '../protocol/paths.ts';
import { cachingHeaders } from './caching.ts';
import { decide, type Route } from './decide.ts';
import type { Awaitable } from './schemes/scheme.ts';

export async function guardFetch<User>(
  route: Route<User>,
  request: Request,
  handle: (user: User | undefined) => Awaitable<Response>,
): Promise<Response> {
  const decision = await decide(
    route,
    request.method,
    requestTarget(request.url),
    request.headers.get('authorization') ?? undefined,
  );
  const { refusal, user } = decision;
  const answer = refusal
    ? new Response(refusal.html, {
        status: refusal.status,
        headers: { 'Content-Type': 'text/html; charset=utf-8' },
      })
    : await handle(user);

  // The headers of a redirect or of a fetched response cannot be changed in place.
  const response = new Response(answer.body, answer);
  const { headers } = response;
  for (const [name, value] of decision.headers) headers.append(name, value);
  for (const [name, value] of cachingHeaders(
    decision,
    headers.get('vary') ?? '',
    headers.get('cache-control') ?? '',
  ))
    headers.set(name, value);
  return response;
}
