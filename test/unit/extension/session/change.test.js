import { expect, test } from 'vitest';
import { change, changedInside, follow } from '../../../../src/extension/session/change.ts';

test('a change is heard in any record that has come into the state, and only if it changes something', () => {
  const heard = [];
  const [first, later, outside] = [{ paths: ['/'] }, { life: { is: 'asked' } }, { is: 'loose' }];
  const state = { logins: [first] };
  follow(state, (urgency) => heard.push(urgency));
  change(first, { paths: ['/'] });
  change(outside, { is: 'changed' });
  expect(heard).toEqual([]);
  change(state, { logins: [first, later] });
  change(later.life, { is: 'active' }, 'soon');
  changedInside(first);
  expect([heard, state.logins[1].life.is]).toEqual([['now', 'soon', 'soon'], 'active']);
});
