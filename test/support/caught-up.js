// To show that something did not happen, a test waits for a later event that would have come after it.
import { basicRealm, publicPage, requestCount, savedLogin, serve } from './site.js';
import { waitFor } from './wait.js';

const MAX_ROUNDS = 10;

/**
 * Resolves once the extension has acted on all that came before, and no site hears any more from the browser.
 * The extension takes events in order and applies one plan after another. So when the toolbar shows the offer of a
 * page that was opened later, each earlier request has its verdict and each earlier prompt is open.
 */
export async function caughtUp(api, windowId, isChrome) {
  const witness = await serve({ '/': basicRealm({ optional: true }) }, { host: 'witness.test' });
  const others = () => requestCount() - witness.log.length;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const before = others();
    const { id } = await api('tabs.create', { url: witness.url('/'), windowId, active: false });
    const outcome = await waitFor('the offer of a later page', async () => {
      const title = await api('action.getTitle', { tabId: id });
      if (/offered|locked/.test(title)) return 'offered';
      const { url, status } = await api('tabs.get', id);
      // Some logouts close all of Chrome's connections, which leaves a new tab empty. That was still under way.
      if (isChrome && !url && status === 'complete') return 'broken off';
      throw new Error(
        `The toolbar says "${title}" for ${url}, ${status}, after ${witness.log.length} requests`,
      );
    });
    await api('tabs.remove', id);
    if (outcome === 'offered' && others() === before) return;
  }
  throw new Error('The browser does not stop sending requests');
}

/** A second host's challenge is answered after a delay. Once a later one has its answer, any earlier one had its turn. */
export async function secondHostWasAnswered(user) {
  const images = await serve({ '/': basicRealm() }, { host: 'images.witness.test' });
  const html = `<img src="${images.url('/a.gif')}">`;
  const page = await serve({ '/': publicPage(html) }, { host: 'later.test' });
  await user.save([savedLogin(images, { pages: [page.origin] })]);
  const { id } = await user.api('tabs.create', { url: page.url('/'), active: false });
  await waitFor("a later page's image", () => images.signed().length > 0);
  await user.api('tabs.remove', id);
}
