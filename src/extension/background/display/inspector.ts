import { randomHex } from '../../../protocol/bytes.ts';
import type { Observation } from '../../../protocol/diagnose.ts';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { hasAuthFields } from '../../../protocol/response.ts';
import type { Action, Trace } from '../../session/index.ts';
import { MAX_LINE_LENGTH, maskField, maskUrl } from './mask.ts';

/** One response as the inspector shows it. Secrets are masked before it is kept. */
export interface Recorded extends Observation {
  id: string;
  at: number;
  method: string;
  action: Action;
}

const MAX_PER_TAB = 100;
const MAX_TABS = 20;
const MAX_LINES = 8;

/** The recent responses of each tab, in memory only. */
export function createInspector() {
  const tabs = new RecentMap<number, Recorded[]>(MAX_TABS);

  return {
    record({ request, response, sent, kind, action }: Trace): void {
      const { tabId, method } = request;
      const spoken = hasAuthFields(response.fields);
      // A page's many signed images would crowd out what matters.
      const routine =
        (request.kind === 'resource' || request.kind === 'fetch') &&
        kind === 'successful' &&
        !response.fields['authentication-control'];
      if (tabId < 0 || routine || !(spoken || sent)) return;

      const fields = Object.fromEntries(
        Object.entries(response.fields).map(([name, lines = []]) => [
          name,
          lines.slice(0, MAX_LINES).map(maskField),
        ]),
      );
      const realm = sent && { scheme: sent.scheme, realm: sent.realm.slice(0, MAX_LINE_LENGTH) };
      const recorded = {
        id: randomHex(8),
        at: Date.now(),
        method,
        url: maskUrl(request.url),
        status: response.status,
        fields,
        sent: realm,
        kind,
        action,
      };
      const earlier = tabs.get(tabId) ?? [];
      tabs.set(tabId, [...earlier.slice(1 - MAX_PER_TAB), recorded]);
    },
    of: (tabId: number): Recorded[] => tabs.get(tabId) ?? [],
    clear: (tabId: number): void => void tabs.delete(tabId),
  };
}

export type Inspector = ReturnType<typeof createInspector>;
