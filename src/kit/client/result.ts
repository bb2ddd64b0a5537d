// Makes the last response of a call what `fetch` would have given.
import { networkError } from './redirect.ts';

/** A `Request` passes an abort on only while it is in memory, so it is kept for as long as the body is. */
const requestsOf = new WeakMap<ReadableStream, unknown>();

type Route = Pick<Response, 'url' | 'redirected'> & { type?: ResponseType };

/** `integrity` concerns only the last response, so it is checked afterwards, by `fetch` itself. */
export async function checkIntegrity(response: Response, integrity: string): Promise<void> {
  if (!response.body) throw networkError('integrity mismatch');
  const copy = URL.createObjectURL(await response.clone().blob());
  try {
    await (await fetch(copy, { integrity })).body?.cancel();
  } finally {
    URL.revokeObjectURL(copy);
  }
}

export function resultOf(response: Response, route: Route, requests: unknown): Response {
  const { url, redirected, type = response.type } = route;
  const clone = response.clone.bind(response);
  if (response.body) requestsOf.set(response.body, requests);
  return Object.defineProperties(response, {
    url: { value: url },
    redirected: { value: redirected },
    type: { value: type },
    clone: {
      value() {
        const copy = resultOf(clone(), route, requests);
        // Each of the two now has a new stream.
        if (response.body) requestsOf.set(response.body, requests);
        return copy;
      },
    },
  });
}
