// A page's images and scripts are many. Where one header fits them all and nothing is in doubt, they are signed
// straight from the plan, as Chrome's rules do, and the session hears only of the responses that say something.
import { RecentMap } from '../../../protocol/recent-map.ts';
import {
  type Area,
  closest,
  type Plan,
  type Request,
  type Signed,
  type Signing,
} from '../../session/index.ts';

const MAX_UNDER_WAY = 2000;

export function createPlainSigning() {
  let areas: readonly (Area & Partial<Signed>)[] = [];
  const underWay = new RecentMap<string, { key: string; request: Request }>(MAX_UNDER_WAY);

  return {
    follow({ sign, leave, watch, deadline }: Plan): void {
      // Each request counts towards a timeout, and has to wait while a password is being tried.
      areas = deadline === undefined && watch.undecided.length === 0 ? [...leave, ...sign] : [];
    },

    /** The header for a request that has none, if the plan settles that. */
    signingFor(request: Request): Signing | undefined {
      const plain = request.kind === 'resource' && request.from === 'origin' && !request.userinfo;
      const { key, header, field } = (plain && closest(areas, request)) || {};
      if (key && header) underWay.set(request.id, { key, request });
      return header ? { header, field } : undefined;
    },

    /** A request that was signed here, with the key of its login. It is given once. */
    take(id: string) {
      const signed = underWay.get(id);
      underWay.delete(id);
      return signed;
    },
  };
}
