// Sets up what the named suites need and runs them. With no name: the lint, unit and browser suites.
import { FOR_BROWSER_TESTS, provide, SERVERS } from './programs.js';
import { BUILDS, fail, installPackages, run } from './run.js';

/** @type {Record<string, { needs: import('./programs.js').Name[], projects: string[] }>} */
const suites = {
  quick: { needs: [], projects: ['unit'] },
  main: { needs: FOR_BROWSER_TESTS, projects: ['unit', 'built', ...BUILDS] },
  interop: {
    needs: [...FOR_BROWSER_TESTS, ...SERVERS],
    projects: ['interop', ...BUILDS.map((build) => `interop-${build}`)],
  },
  shipping: { needs: ['git'], projects: ['shipping'] },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : ['main'];
const chosen = names.map(
  (name) =>
    suites[name] ?? fail(`There is no suite "${name}". Choose from: ${Object.keys(suites).join(', ')}.`),
);
provide([...new Set(chosen.flatMap(({ needs }) => needs))]);
const projects = new Set(chosen.flatMap((suite) => suite.projects));
installPackages();
if ([...projects].some((project) => project !== 'unit')) run('node', 'src/tools/scripts/build.js');
if (projects.has('unit')) {
  run('biome', 'ci', '--error-on-warnings');
  run('tsc');
}
run('vitest', 'run', ...[...projects].map((project) => `--project=${project}`));
