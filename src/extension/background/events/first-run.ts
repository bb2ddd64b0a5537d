import browser from 'webextension-polyfill';

/** Opens the welcome page once, for whoever installed the extension themselves. */
export function welcomeOnInstall(): void {
  browser.runtime.onInstalled.addListener(async ({ reason }) => {
    if (reason !== 'install' || (await browser.management.getSelf()).installType === 'admin') return;
    await browser.tabs.create({ url: browser.runtime.getURL('/src/extension/ui/welcome.html') });
  });
}
