import fc from 'fast-check';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { watcher } from '../../../src/transport/watch.ts';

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
