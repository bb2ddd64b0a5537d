import type { Carrier, Session } from '../session/session.ts';
import type { Navigations } from './navigations.ts';

/**
 * Registers its lasting listeners at once, since only those wake a sleeping background,
 * and waits for `ready` inside them.
 */
export type Transport = (ready: () => Promise<Session>, navigations: Navigations) => Carrier;

/** The extension's page that stands in for a document whose server gave no proof. */
export const blockedPage = (origin: string): string =>
  `/src/ui/blocked.html?${new URLSearchParams({ origin })}`;
