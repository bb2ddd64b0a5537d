// Chrome lets an extension watch requests and answer the browser's request for a password. Rules do the rest.
import { DEFAULT_STORE } from '../../session/index.ts';
import { watchCalls } from '../calls.ts';
import type { Navigations } from '../navigations.ts';
import { probe } from '../probe.ts';
import { createTracker, type Tracker } from '../tracker.ts';
import type { CreateTransport, Ready } from '../transport.ts';
import { createRules } from './apply.ts';
import { REPORTING, TRAITS } from './behaviour.ts';
import { clearCopies, provokeRefusal } from './copies.ts';
import { listenToRequests } from './listen-requests.ts';
import { listenToResponses } from './listen-responses.ts';
import { listenToTabs } from './listen-tabs.ts';
import type { Interceptor } from './parts.ts';
import { createRelatives } from './relatives.ts';
import { seesPrivateWindows } from './tabs.ts';

export const rulesTransport =
  (
    createInterceptor?: (ready: Ready, navigations: Navigations, tracker: Tracker) => Interceptor,
  ): CreateTransport =>
  (ready, navigations) => {
    const tracker = createTracker(REPORTING);
    const interceptor = createInterceptor?.(ready, navigations, tracker);
    const relatives = createRelatives();
    const rules = createRules(navigations, relatives);
    const parts = { ready, navigations, tracker, rules, interceptor };
    const followers = [listenToRequests(parts), listenToResponses(parts), watchCalls(ready, navigations)];
    listenToTabs(parts, relatives);

    return {
      ...TRAITS,
      checksResponses: interceptor !== undefined,
      probe,
      visit: rules.visit,
      provokeRefusal,
      clearCopies,
      soleStore: async (tabId) => (tabId < 0 || (await seesPrivateWindows()) ? undefined : DEFAULT_STORE),

      async apply(plan) {
        for (const follow of followers) follow(plan);
        await rules.apply(await ready(), plan, (await interceptor?.apply(plan)) ?? []);
      },
    };
  };
