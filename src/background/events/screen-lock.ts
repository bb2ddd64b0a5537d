import browser from 'webextension-polyfill';
import type { Session } from '../../session/index.ts';
import type { Vault } from '../../vault/vault.ts';

export function followScreenLock(ready: () => Promise<Session>, vault: Vault): void {
  // Firefox never reports a locked screen.
  if (__BUILD__ === 'firefox') return;
  browser.idle.onStateChanged.addListener(async (state) => {
    if (state === 'locked') await Promise.all([(await ready()).screenLocked(), vault.lock()]);
  });
}
