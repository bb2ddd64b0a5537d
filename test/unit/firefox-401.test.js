import { expect, test } from 'vitest';
import { shouldLeaveBatch } from '../../src/transport/firefox-401.ts';

test.each([
  [true, "the page's own frame, which may wait for a prompt, is sent again"],
  [false, "another origin's frame is not"],
])('first party %s: beside another site in a batch, %s', (firstParty, id) => {
  const request = { id, origin: 'http://a.test', method: 'GET', kind: 'frame', firstParty };
  const response = { status: 401, fields: { 'www-authenticate': ['Basic realm=R'] } };
  const batch = new Map([['other', 'http://b.test/']]);
  expect(shouldLeaveBatch({ exchanges: new Map() }, request, response, batch)).toBe(firstParty);
});
