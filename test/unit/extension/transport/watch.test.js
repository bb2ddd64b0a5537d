import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { hostOnlyIn, watcher } from '../../../../src/extension/transport/watch.ts';
import { fakeEvent } from '../../../support/fake-browser.js';

beforeEach(() => void vi.useFakeTimers().stubGlobal('__BUILD__', 'firefox'));
afterEach(() => void vi.useRealTimers().unstubAllGlobals());

const step = fc.record({
  wait: fc.constantFrom(0, 1, 20, 490, 995, 999, 6000),
  hosts: fc.constantFrom(undefined, [], ['a'], ['a', 'b']),
  requestId: fc.constantFrom('1', '2'),
  /** The browser sends each listener a message of its own, with a time stamp of its own. */
  lag: fc.constantFrom(0, 1, 5),
});

test('each event is handled once, however listeners replace one another', () =>
  fc.assert(
    fc.property(fc.array(step, { maxLength: 20, size: 'max' }), (steps) => {
      const listeners = new Set();
      const event = {
        addListener: (each) => listeners.add(each),
        removeListener: (each) => listeners.delete(each),
      };
      const [sent, handled] = [[], []];
      const watch = watcher(event, undefined, undefined, ({ index }) => handled.push(index));
      watch(['http://a.test/']);

      for (const [index, { wait, hosts, requestId, lag }] of steps.entries()) {
        if (hosts) watch(hosts.map((host) => `http://${host}.test/`));
        vi.advanceTimersByTime(wait);
        if (listeners.size > 0) sent.push(index);
        for (const listener of [...listeners]) {
          listener({ index, requestId, timeStamp: Date.now(), url: 'http://a.test/' });
          vi.advanceTimersByTime(lag);
        }
      }
      expect(handled).toEqual(sent);
      watch([]);
      vi.runAllTimers();
      expect(listeners.size).toBe(0);
    }),
    { seed: 8053, numRuns: 3000 },
  ));

test.each([
  ['firefox', undefined, ['https://a.test:8443/x', 'http://a.test/'], ['*://a.test/*']],
  ['firefox', ['image'], 'all', ['*://*/*']],
  ['chrome', ['image'], ['https://b.test', '*://*.a.test'], ['*://*.a.test/*', '*://b.test/*']],
  ['chrome', ['websocket'], ['http://[::1]:81/'], ['*://[::1]/*', 'ws://[::1]/*', 'wss://[::1]/*']],
  ['chrome', undefined, ['http://a.test/'], ['*://a.test/*', 'ws://a.test/*', 'wss://a.test/*']],
])('in %s, the types %j at %j are heard by the patterns %j', (build, types, wanted, urls) => {
  vi.stubGlobal('__BUILD__', build);
  const event = fakeEvent();
  watcher(event, types, ['extraHeaders'], () => {})(wanted);
  expect([...event.listeners.values()]).toEqual([[{ urls, types }, ['extraHeaders']]]);
});

test('other URLs of the same hosts keep the listener', () => {
  const event = fakeEvent();
  const watch = watcher(event, undefined, undefined, () => {});
  watch(['http://a.test/', 'http://b.test/']);
  watch(['https://b.test/x', 'http://a.test:81/']);
  expect(event.listeners.size).toBe(1);
});

test.each([
  ['wss://a.test:81/x', true],
  ['https://b.test/', false],
  ['https://c.test/', false],
])('whether %s is heard for one reason alone: %s', (url, expected) => {
  expect(hostOnlyIn(['https://a.test', 'https://b.test'], ['http://b.test:81/'])(url)).toBe(expected);
});
