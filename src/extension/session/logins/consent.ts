// The one rule of consent. A saved login starts by itself only if no page of another site is behind the request, but
// those that the login names. docs/security.md has the rule in full.
import { originOf } from '../../../protocol/origin.ts';
import { sameSite } from '../../../protocol/suffixes.ts';
import { type Request, UNKNOWN_PAGE } from '../http.ts';
import type { Asking } from '../ports.ts';

export async function askingOf(request: Request): Promise<Asking> {
  const { origin, kind, page, initiator } = request;
  const strangersAmong = (pages: readonly string[]) =>
    [...new Set(pages.map((each) => each || UNKNOWN_PAGE))].filter(
      (each) => each === UNKNOWN_PAGE || !sameSite(each, origin),
    );
  const isPart = kind !== 'document';
  const makers = isPart ? strangersAmong([...(page ? [originOf(page.url)] : []), initiator ?? '']) : [];
  // A page that is named may use the login however the user got there.
  return { isPart, strangers: makers.length > 0 ? makers : strangersAmong(await request.askers()) };
}
