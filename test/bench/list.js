// A long list in the options: the time from a user's act until the page shows its result.
import { manyEntries } from '../support/entries.js';
import { startExtension } from '../support/extension.js';
import { sleep, waitFor } from '../support/wait.js';
import { report, spread } from './measure.js';

/** Runs in the page. Gives the milliseconds until the frame after the one whose list has `text`. */
async function timed(act, text) {
  const field = (name) => document.querySelector(`[name=${name}]`);
  const start = performance.now();
  if (act === 'search') Object.assign(field('search'), { value: text }).dispatchEvent(new Event('input'));
  else Object.assign(field('name'), { value: text }).form.requestSubmit();
  const shows = () =>
    !document.querySelector('dialog[open]') && document.querySelector('.list li')?.textContent.includes(text);
  do await new Promise(requestAnimationFrame);
  while (!shows());
  return performance.now() - start;
}

export async function list(build) {
  const user = await startExtension(build);
  await user.save(manyEntries(10_000));
  const options = await user.openPage('options');
  await waitFor('the list', async () => (await options.text()).includes('10,000 of 10,000'));
  const times = { search: [], edit: [] };
  for (let round = 0; round < 21; round++) {
    times.search.push(await options.evaluate(timed, 'search', `host${round * 10 + 7}.`));
    await options.click('Edit', '.list');
    await sleep(200);
    times.edit.push(await options.evaluate(timed, 'edit', `Name ${round}`));
    await options.fill('search', '');
    await sleep(1500);
  }
  for (const [act, values] of Object.entries(times)) report(`${act} among 10,000, ms`, spread(values, 0));
  await user.browser.close();
}
