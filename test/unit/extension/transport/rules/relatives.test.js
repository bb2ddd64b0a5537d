import { expect, test } from 'vitest';
import { fakeStorage, useBrowser } from '../../../../support/fake-browser.js';

const familiesIn = (relatives) => [1, 2, 3, 4].map((tab) => relatives.of(tab).toSorted().join('')).join(' ');

async function start(items) {
  useBrowser({ storage: { session: fakeStorage(items) } });
  return (await import('../../../../../src/extension/transport/rules/relatives.ts')).createRelatives;
}

// "21" says that tab 1 opens tab 2, and "2" that tab 2 closes.
test.each([
  ['21', '12 12 3 4'],
  ['21 32', '123 123 123 4'],
  ['21 43', '12 12 34 34'],
  ['21 43 32', '1234 1234 1234 1234'],
  ['21 32 2', '13 2 13 4'],
  ['21 1', '1 2 3 4'],
])('after the steps %s the families are %s, also after a sleep', async (steps, families) => {
  const createRelatives = await start();
  const relatives = createRelatives();
  for (const [tab, opener] of steps.split(' ').map((step) => [...step].map(Number)))
    opener ? relatives.join(tab, opener) : expect(await relatives.leave(tab)).toBe(true);
  expect([familiesIn(relatives), await relatives.leave(9)]).toEqual([families, false]);
  const woken = createRelatives();
  await woken.loaded;
  expect(familiesIn(woken)).toBe(families);
});

test('a tab whose opening wakes the background joins the stored family', async () => {
  const relatives = (await start({ families: [[1, 2]] }))();
  relatives.join(3, 2);
  await relatives.loaded;
  expect(familiesIn(relatives)).toBe('123 123 123 4');
});
