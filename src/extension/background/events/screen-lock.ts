import browser from 'webextension-polyfill';
import type { Ready } from '../../transport/transport.ts';
import type { Vault } from '../../vault/vault.ts';

export function followScreenLock(ready: Ready, vault: Vault): void {
  // Firefox never reports a locked screen.
  if (__BUILD__ === 'firefox') return;
  browser.idle.onStateChanged.addListener(async (state) => {
    if (state === 'locked') await Promise.all([(await ready()).screenLocked(), vault.lock()]);
  });
}
