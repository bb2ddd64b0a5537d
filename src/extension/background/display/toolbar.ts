import browser from 'webextension-polyfill';
import { noted, noteFailure } from '../../failures/index.ts';
import type { Plan, Status } from '../../session/index.ts';
import type { IconName } from './icons.ts';
import { iconImage } from './icons.ts';

// Each status has its own badge text, so that none depends on colour.
const looks: Record<Status, { icon: IconName; text: string; color: string }> = {
  idle: { icon: 'idle', text: '', color: '#5f6368' },
  offered: { icon: 'closed', text: '+', color: '#1a5fd0' },
  needed: { icon: 'closed', text: '?', color: '#9a5400' },
  loggedIn: { icon: 'open', text: '✓', color: '#17753a' },
  verified: { icon: 'open', text: '✓✓', color: '#17753a' },
  locked: { icon: 'locked', text: '***', color: '#9a5400' },
  unsaved: { icon: 'open', text: '✓!', color: '#9a5400' },
  failed: { icon: 'closed', text: '!', color: '#c0261d' },
};

export function createToolbar() {
  const { action } = browser;
  const painted = new Map<number, Status>();
  let prepared: unknown;

  function show(tabId: number, status: Status): Promise<unknown> {
    const { icon, text, color } = looks[status];
    prepared ??= action.setBadgeTextColor({ color: '#ffffff' });
    return Promise.all([
      prepared,
      action.setBadgeText({ tabId, text }),
      action.setBadgeBackgroundColor({ tabId, color }),
      action.setTitle({
        tabId,
        title: browser.i18n.getMessage('toolbarTitle', browser.i18n.getMessage(`status_${status}`)),
      }),
      iconImage(icon).then((image) => action.setIcon({ tabId, ...image })),
    ]);
  }

  return {
    paint({ statuses }: Plan): void {
      for (const [tabId, status] of statuses) {
        if (painted.get(tabId) === status) continue;
        painted.set(tabId, status);
        show(tabId, status).catch((error) => noteFailure('paint toolbar', error) ?? painted.delete(tabId));
      }
    },
    /** A browser resets a tab's badge when the tab navigates. */
    reset: (tabId: number): void => void painted.delete(tabId),

    /** Paints a tab again if the browser has reset it since. */
    async repair(tabId: number): Promise<void> {
      if (!painted.has(tabId)) return;
      const text = await action.getBadgeText({ tabId }).catch(noted('read badge'));
      const status = painted.get(tabId);
      if (status && text === '' && status !== 'idle') await show(tabId, status).catch(noted('paint toolbar'));
    },
  };
}

export type Toolbar = ReturnType<typeof createToolbar>;
