import { BaseSequencer } from 'vitest/node';
import { BUILDS } from './src/tools/scripts/run.js';

// Until a login needs its debugger, chrome-full runs the same code as chrome. It repeats the tests of who gets in.
const WITH_DEBUGGER = process.env.EVERYTHING
  ? '*'
  : '{schemes,mutual,proofs,consent,logouts,neighbours,refusals,markers,popup}';
// A worker that is not isolated keeps its browser from one file to the next.
const inBrowsers = { isolate: false, testTimeout: 60_000, hookTimeout: 60_000 };

/**
 * The shipping tests and those of the controls and of the gate as a service are long files, which would otherwise run
 * last and leave a core idle. The unit tests come next, so that their failures show early.
 */
class LongFilesFirst extends BaseSequencer {
  async sort(files) {
    const rank = ({ moduleId, project }) =>
      project.name === 'shipping' || /\/(controls|service)\.test\.js$/.test(moduleId)
        ? 0
        : project.name === 'unit'
          ? 1
          : 2;
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default {
  test: {
    sequence: { sequencer: LongFilesFirst },
    // One more than the cores of a small machine, since each worker waits part of the time.
    maxWorkers: 3,
    projects: [
      {
        test: {
          name: 'unit',
          include: ['test/unit/**/*.test.js'],
          pool: 'threads',
          isolate: false,
          testTimeout: 60_000,
        },
      },
      { test: { name: 'built', include: ['test/built/*.test.js'], isolate: false, testTimeout: 60_000 } },
      ...BUILDS.map((build) => ({
        test: {
          name: build,
          include: [`test/browser/${build === 'chrome-full' ? WITH_DEBUGGER : '*'}.test.js`],
          env: { BUILD: build },
          ...inBrowsers,
        },
      })),
      ...BUILDS.map((build) => ({
        test: {
          name: `interop-${build}`,
          include: [`test/interop/${build === 'chrome-full' ? 'gate*' : '*'}.test.js`],
          env: { BUILD: build },
          ...inBrowsers,
        },
      })),
      ...['chrome', 'firefox'].map((build) => ({
        test: {
          name: `probes-${build}`,
          include: ['test/probes/*.test.js'],
          env: { BUILD: build },
          ...inBrowsers,
        },
      })),
      { test: { name: 'interop', include: ['test/interop/no-browser/*.test.js'], ...inBrowsers } },
      {
        test: {
          name: 'shipping',
          include: ['test/shipping/*.test.js'],
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      },
    ],
  },
};
