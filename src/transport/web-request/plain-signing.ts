// A page's images and scripts are many. Where one header fits them all and nothing is in doubt, they are signed
// straight from the plan, as Chrome's rules do, and the session hears only of the responses that say something.
import { RecentMap } from '../../protocol/recent-map.ts';
import { type Area, closest, type Plan, type Request, type Signed } from '../../session/index.ts';

const MAX_UNDER_WAY = 2000;

export function createPlainSigning() {
  let areas: readonly (Area & Partial<Signed>)[] = [];
  const underWay = new RecentMap<string, string>(MAX_UNDER_WAY);

  return {
    follow({ sign, leave, watch, deadline }: Plan): void {
      // Each request counts towards a timeout, and has to wait while a password is being tried.
      areas = deadline === undefined && watch.undecided.length === 0 ? [...leave, ...sign] : [];
    },

    /** The header for a request that has none, if the plan settles that. */
    headerFor(request: Request): string | undefined {
      const plain = request.kind === 'resource' && request.from === 'origin' && !request.userinfo;
      const { key, header } = (plain && closest(areas, request)) || {};
      if (key && header) underWay.set(`${request.id} ${request.url}`, key);
      return header;
    },

    /** The key of the login with which a request was signed here. It is given once. */
    take({ id, url }: Request): string | undefined {
      const key = underWay.get(`${id} ${url}`);
      underWay.delete(`${id} ${url}`);
      return key;
    },
  };
}
