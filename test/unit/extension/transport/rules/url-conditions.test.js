import { expect, test } from 'vitest';
import { useBrowser } from '../../../../support/fake-browser.js';
import { fakeRuleApi, MAX_REGEX_LENGTH, matches, SITE } from '../../../../support/fake-rules.js';

const long = 'x'.repeat(MAX_REGEX_LENGTH);

test.each([
  ['a start', ['/a', false, 'none'], ['/a', '/ab', '/a/b'], ['/A', '/b/a']],
  ['a whole URL', ['/a', true, 'none'], ['/a'], ['/ab', '/a?']],
  ['a star', ['/a*b', false, 'none'], ['/a*b', '/a*bc'], ['/ab', '/axb', '/A*b']],
  ['a caret', ['/a^', false, 'none'], ['/a^'], ['/a/', '/a']],
  ['a final bar', ['/a|', false, 'none'], ['/a|', '/a|b'], ['/a']],
  [
    'a star among signs of expressions',
    ['/*.(a)+[b]?$', true, 'none'],
    ['/*.(a)+[b]?$'],
    ['/*xaab', '/*.(a)+[b]?$x'],
  ],
  ['a long star, where none is the safe side', [`/*${long}`, false, 'none'], [], [`/*${long}`]],
  ['a long star, where more is', [`/a|*^${long}`, true, 'more'], [`/a|*^${long}`], [`/b|*^${long}`]],
])('a condition for %s', async (_name, [path, ...rest], matched, others) => {
  useBrowser({ declarativeNetRequest: fakeRuleApi() });
  const { matching } = await import('../../../../../src/extension/transport/rules/url-conditions.ts');
  const conditions = await matching(SITE + path, ...rest);
  const isMatched = (each) => conditions.some((condition) => matches(condition, { url: SITE + each }));
  expect([...matched, ...others].filter(isMatched)).toEqual(matched);
});
