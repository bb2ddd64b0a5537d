import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { curlLine } from '../../../src/protocol/curl.ts';

const pieces = [...'\'"`$\\;&|<>(){}[]*?!#~ =%‘’é', '$(echo x)', '$HOME', '--', 'a'];
const text = fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((each) => each.join(''));

test.each(['sh', 'bash'])('%s hands curl every character as it is', (shell) => {
  const cases = fc.sample(fc.tuple(text, text, text), { seed: 5, numRuns: 500 });
  const lines = cases.map(([path, username, password]) =>
    curlLine(`https://a.test/${path}`, 'basic', { username, password }),
  );
  const input = [String.raw`curl() { printf '%s\n' "$@"; }`, ...lines].join('\n');
  expect(execFileSync(shell, { input, encoding: 'utf8' }).split('\n').slice(0, -1)).toEqual(
    cases.flatMap(([path, username, password]) => [
      '--basic',
      '--user',
      `${username}:${password}`,
      '--globoff',
      '--url',
      `https://a.test/${path}`,
    ]),
  );
});

test.each([
  ['bearer', 'a.b', "curl --header 'Authorization: Bearer a.b' --globoff --url 'https://a.test/'"],
  ['digest', 'p', "curl --digest --user ':p' --globoff --url 'https://a.test/'"],
  ['mutual', 'p', undefined],
  ['basic', 'line\nbreak', undefined],
  ['basic', '\x1b[201~', undefined],
])('%s with %j gives %s', (scheme, password, line) => {
  expect(curlLine('https://a.test/', scheme, { username: '', password })).toBe(line);
});
