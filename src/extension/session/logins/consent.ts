// The one rule of consent. A saved login starts by itself only if no page of another site is behind the request, but
// those that the login names. docs/security.md has the rule in full.
import { originOf } from '../../../protocol/origin.ts';
import type { Context } from '../context.ts';
import { type Request, UNKNOWN_PAGE } from '../http.ts';
import type { Asking } from '../ports.ts';

export async function askingOf({ platform }: Context, request: Request): Promise<Asking> {
  const { origin, kind, page, initiator } = request;
  async function strangersAmong(pages: readonly string[]): Promise<string[]> {
    const strangers = [];
    for (const each of new Set(pages.map((one) => one || UNKNOWN_PAGE)))
      if (each !== origin && (each === UNKNOWN_PAGE || !(await platform.sameSite(each, origin))))
        strangers.push(each);
    return strangers;
  }
  const isPart = kind !== 'document';
  const makers = isPart ? await strangersAmong([...(page ? [originOf(page.url)] : []), initiator ?? '']) : [];
  // A page that is named may use the login however the user got there.
  return { isPart, strangers: makers.length > 0 ? makers : await strangersAmong(await request.askers()) };
}
