import { inTime, waitFor } from './wait.js';

/** What a user does with a tab and sees of it. `api` calls the browser's extension APIs. */
export const tabHandle = (api, id, page) => ({
  id,
  page,
  go: (url) => api('tabs.update', id, { url }),
  reload: () => api('tabs.reload', id),
  close: () => api('tabs.remove', id),
  text: () =>
    inTime(
      page.evaluate(() => document.body.innerText),
      1500,
    ),
  title: async () => (await api('tabs.get', id)).title,
  url: async () => (await api('tabs.get', id)).url,
  loaded: () => waitFor('the page to load', async () => (await api('tabs.get', id)).status === 'complete'),
  status: async () => (await api('action.getTitle', { tabId: id })).replace('Vestibule: ', ''),
  /** Adds an image to the page, and fails if it does not show. Firefox may collect a loose one before it is decoded. */
  addImage: (src) =>
    page.evaluate((src) => document.body.appendChild(Object.assign(new Image(), { src })).decode(), src),
  /** The texts of many fetches that the page starts at once. */
  fetchMany: (count) =>
    page.evaluate(
      (count) =>
        Promise.all(
          Array.from({ length: count }, (_, index) =>
            fetch(`many?${index}`).then((response) => response.text()),
          ),
        ),
      count,
    ),
  /** A fetch by the page: its status and text. */
  fetch: (url, init) =>
    page.evaluate(
      (url, init) =>
        fetch(url, init).then(
          async (response) => `${response.status} ${await response.text()}`,
          () => 'failed',
        ),
      url,
      init,
    ),
});
