import { startDesktop } from '../support/desktop.js';
import { startExtension } from '../support/extension.js';
import { basicRealm, closeSites, serve } from '../support/site.js';
import { sleep, waitFor } from '../support/wait.js';
import { interleave, report, spread } from './measure.js';

/** Runs in a page of the extension. Opens `popup` in the toolbar, and waits for its form or else its load. */
async function timeOpening(popup, hasForm) {
  await chrome.action.setPopup({ popup });
  const start = performance.now();
  const view = () => chrome.extension.getViews({ type: 'popup' })[0];
  const usable = ({ document } = {}) =>
    hasForm
      ? document?.activeElement?.name === 'username'
      : document?.URL.endsWith(popup) && document.readyState === 'complete';
  const opened = chrome.action.openPopup();
  // Timers are slowed in a background tab; a round trip to the browser is not.
  while (!usable(view())) await chrome.runtime.getPlatformInfo();
  const times = { total: performance.now() - start, page: view().performance.now() };
  await opened;
  view().close();
  return times;
}

export async function popup(build) {
  const desktop = await startDesktop();
  const user = await startExtension(build, { headless: false, env: desktop.env });
  const timer = await user.openPage('blocked');
  const tab = await user.open((await serve({ '/': basicRealm({ optional: true }) })).url('/'));
  await waitFor('the offer', async () => (await tab.status()) === 'Login offered');
  const opening =
    (...args) =>
    () =>
      sleep(700).then(() => timer.evaluate(timeOpening, ...args));
  const results = await interleave(
    {
      'a focused form': opening('/src/extension/ui/popup.html', true),
      'a popup that is one icon': opening('/icons/closed-16.png', false),
    },
    25,
    1,
  );
  for (const [name, times] of Object.entries(results)) {
    const median = (part) =>
      spread(
        times.map((each) => each[part]),
        0,
      );
    report(`milliseconds to ${name}`, median('total'));
    report('  of which after its page began to load', median('page'));
  }
  const [form, icon] = Object.values(results);
  report(
    'milliseconds that the form adds',
    spread(
      form.map(({ total }, round) => total - icon[round].total),
      0,
    ),
  );
  await user.browser.close();
  desktop.stop();
  await closeSites();
}
