import browser from 'webextension-polyfill';
import { noted, noteFailure } from '../../failures/index.ts';
import type { Plan, Status } from '../../session/index.ts';
import { type IconName, iconImage } from './icons.ts';

// The icons differ in shape, so that none depends on colour.
const ICONS: Record<Status, IconName> = {
  idle: 'idle',
  offered: 'closed',
  needed: 'needed',
  loggedIn: 'open',
  verified: 'verified',
  locked: 'locked',
  unsaved: 'attention',
  failed: 'attention',
};

const titleOf = (status: Status) =>
  browser.i18n.getMessage('toolbarTitle', browser.i18n.getMessage(`status_${status}`));

export function createToolbar() {
  const { action } = browser;
  const painted = new Map<number, Status>();

  const show = (tabId: number, status: Status): Promise<unknown> =>
    Promise.all([
      action.setTitle({ tabId, title: titleOf(status) }),
      iconImage(ICONS[status]).then((image) => action.setIcon({ tabId, ...image })),
    ]);

  return {
    paint({ statuses }: Plan): void {
      for (const [tabId, status] of statuses) {
        if (painted.get(tabId) === status) continue;
        painted.set(tabId, status);
        show(tabId, status).catch((error) => noteFailure('paint toolbar', error) ?? painted.delete(tabId));
      }
    },
    /** A browser resets a tab's button when the tab navigates. */
    reset: (tabId: number): void => void painted.delete(tabId),

    /** Paints a tab again if the browser has reset it since. */
    async repair(tabId: number): Promise<void> {
      if (!painted.has(tabId)) return;
      const title = await action.getTitle({ tabId }).catch(noted('read toolbar'));
      const status = painted.get(tabId);
      if (status && title !== titleOf(status)) await show(tabId, status).catch(noted('paint toolbar'));
    },
  };
}

export type Toolbar = ReturnType<typeof createToolbar>;
