// What the listeners of Chrome's transport share.
import type { Plan, Request } from '../../session/index.ts';
import type { Navigations } from '../navigations.ts';
import { type Details, toRequest } from '../requests.ts';
import type { Tracker } from '../tracker.ts';
import type { Ready } from '../transport.ts';
import type { createRules } from './apply.ts';
import type { Rule } from './rules.ts';
import { placementOf } from './tabs.ts';

/** Takes over the requests of the tabs that need a fresh header on each. */
export interface Interceptor {
  /** Whether it has this request in hand. */
  owns(details: Details): boolean;
  /** Attaches and detaches. Returns the rules that it needs. */
  apply(plan: Plan): Promise<Rule[]>;
}

export interface Parts {
  ready: Ready;
  navigations: Navigations;
  tracker: Tracker;
  rules: ReturnType<typeof createRules>;
  interceptor?: Interceptor;
}

type Event = Details & { documentId?: string; documentLifecycle?: string };

/** A navigation has no document yet. A prefetch looks like one, but names the page that asked for it. */
export const isSpeculative = ({ type, documentId, documentLifecycle }: Event): boolean =>
  documentLifecycle === 'prerender' || (type === 'main_frame' && documentId !== undefined);

/** Call it as the event comes. Its result looks up the tab. */
export function describe(navigations: Navigations, details: Details): () => Promise<Request | undefined> {
  const at = Date.now();
  const shown = details.type === 'main_frame' ? navigations.arrival(details.tabId, details.url) : undefined;
  return async () => {
    const placement = await placementOf(details);
    return placement && { ...toRequest(details, placement, navigations, at), shown };
  };
}

/** A listener that returns nothing, as Chrome wants of one that does not block. */
export const unblocking =
  <Event>(handle: (details: Event) => Promise<void>) =>
  (details: Event): undefined =>
    void handle(details);
