import { expect, test } from 'vitest';
import { policyLogin, savedWith } from '../../../../support/fake-saved.js';

test.each([
  ['a new password', [policyLogin({ password: 'new' })], 'new', true],
  ['another login beside it', [policyLogin(), policyLogin({ username: 'other' })], 'policy', false],
  ['its removal', undefined, undefined, true],
])(
  "a policy's login follows %s, and the active logins hear of it",
  async (_name, logins, password, differs) => {
    const oldValue = [policyLogin()];
    const { browser, saved, offer, onEdit } = await savedWith([], { logins: oldValue });
    const [id] = (await saved.find(offer())).ids;
    await browser.storage.managed.set({ logins });
    await browser.storage.managed.onChanged.fire({ logins: { oldValue, newValue: logins } });
    const now = (await saved.find(offer())).automatic;
    expect([now?.password, onEdit.mock.calls]).toEqual([password, [[[{ id, now, differs }]]]]);
  },
);
