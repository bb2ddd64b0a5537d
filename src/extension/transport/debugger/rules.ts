import { randomHex } from '../../../protocol/bytes.ts';
import { originOf } from '../../../protocol/origin.ts';
import type { PlannedTab } from '../../session/index.ts';
import { ABOVE_ALL_PATHS, ALL_TYPES, type Rule } from '../rules/rules.ts';

/** Chrome stores a response's cookies before a debugger sees it, so they are held back until it is checked. */
export const cookieHoldRule = (origin: string, tabId: number): Rule => ({
  priority: ABOVE_ALL_PATHS,
  action: { type: 'modifyHeaders', responseHeaders: [{ header: 'set-cookie', operation: 'remove' }] },
  condition: {
    urlFilter: `|${origin}/`,
    tabIds: [tabId],
    resourceTypes: ALL_TYPES.filter((type) => type !== 'websocket'),
  },
});

/** No server can know this name, so every response lacks it. */
const NO_SUCH_HEADER = `x-${randomHex(16)}`;

/**
 * A page that trusts its server's responses gets none once they cannot be checked. The condition on a header makes
 * Chrome apply the rule as a response comes, and so also to requests that are under way.
 */
export const cutOffRule = ({ id, url }: PlannedTab): Rule => ({
  priority: ABOVE_ALL_PATHS + 1,
  action: { type: 'block' },
  condition: {
    urlFilter: `|${originOf(url)}/`,
    tabIds: [id],
    resourceTypes: ALL_TYPES.filter((type) => type !== 'main_frame'),
    excludedResponseHeaders: [{ header: NO_SUCH_HEADER }],
  },
});
