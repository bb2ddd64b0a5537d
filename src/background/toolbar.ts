import browser from 'webextension-polyfill';
import type { Session, Status } from '../session/index.ts';
import type { IconName } from './icons.ts';
import { iconImage } from './icons.ts';

// Each status has its own badge text, so that none depends on colour.
const looks: Record<Status, { icon: IconName; text: string; color: string }> = {
  idle: { icon: 'idle', text: '', color: '#5f6368' },
  offered: { icon: 'closed', text: '+', color: '#1a5fd0' },
  needed: { icon: 'closed', text: '?', color: '#9a5400' },
  loggedIn: { icon: 'open', text: '✓', color: '#17753a' },
  verified: { icon: 'open', text: '✓✓', color: '#17753a' },
  failed: { icon: 'closed', text: '!', color: '#c0261d' },
};

export function createToolbar() {
  const painted = new Map<number, Status>();

  function show(tabId: number, status: Status): Promise<unknown> {
    const { icon, text, color } = looks[status];
    const { action } = browser;
    return Promise.all([
      action.setBadgeText({ tabId, text }),
      action.setBadgeBackgroundColor({ tabId, color }),
      action.setBadgeTextColor({ tabId, color: '#ffffff' }),
      action.setTitle({
        tabId,
        title: browser.i18n.getMessage('toolbarTitle', browser.i18n.getMessage(`status_${status}`)),
      }),
      iconImage(icon).then((image) => action.setIcon({ tabId, ...image })),
    ]);
  }

  return {
    paint(session: Session): void {
      for (const [tabId, status] of session.statuses()) {
        if (painted.get(tabId) === status) continue;
        painted.set(tabId, status);
        show(tabId, status).catch(() => painted.delete(tabId));
      }
    },
    /** A browser resets a tab's badge when the tab navigates. */
    reset: (tabId: number): void => void painted.delete(tabId),
  };
}

export type Toolbar = ReturnType<typeof createToolbar>;
