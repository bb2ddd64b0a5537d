// Sets up what the named suites need and runs them. With no name: the lint, unit and browser suites.
import { delimiter } from 'node:path';
import { provideNode } from './node-versions.js';
import { FOR_BROWSER_TESTS, provide, SERVERS } from './programs.js';
import { BUILDS, fail, installPackages, run, WORKSPACES } from './run.js';

/**
 * `node` is the major version of Node.js to run on. Without it, a suite runs on the one that started this script.
 * @typedef {{ needs: import('./programs.js').Name[], projects: string[], node?: number }} Suite
 */

/** @type {Suite} */
const withoutBrowser = { needs: ['curl', 'openssl', ...SERVERS], projects: ['unit', 'built', 'interop'] };

/** @type {Record<string, Suite>} */
const suites = {
  quick: { needs: [], projects: ['unit'] },
  main: { needs: FOR_BROWSER_TESTS, projects: ['unit', 'built', ...BUILDS] },
  interop: {
    needs: [...FOR_BROWSER_TESTS, ...SERVERS],
    projects: ['interop', ...BUILDS.map((build) => `interop-${build}`)],
  },
  probes: { needs: FOR_BROWSER_TESTS, projects: ['probes-chrome', 'probes-firefox'] },
  shipping: { needs: ['git'], projects: ['shipping'] },
  node24: { ...withoutBrowser, node: 24 },
  node26: { ...withoutBrowser, node: 26 },
};

/** @param {Suite[]} some */
const projectsOf = (some) => [...new Set(some.flatMap(({ projects }) => projects))];

/** @param {string[]} projects */
const runProjects = (projects) => run('vitest', 'run', ...projects.map((project) => `--project=${project}`));

const names = process.argv.length > 2 ? process.argv.slice(2) : ['main'];
const chosen = names.map(
  (name) =>
    suites[name] ?? fail(`There is no suite "${name}". Choose from: ${Object.keys(suites).join(', ')}.`),
);
provide([...new Set(chosen.flatMap(({ needs }) => needs))]);
installPackages(...WORKSPACES);
// Before any test, so that a failed installation does not show only at the end of a long run.
const onOtherNodes = chosen.flatMap(({ node, projects }) =>
  node ? [{ node, projects, folder: provideNode(node) }] : [],
);
const onThisNode = projectsOf(chosen.filter(({ node }) => !node));

if (projectsOf(chosen).some((project) => project !== 'unit')) run('node', 'src/tools/scripts/build.js');
if (onThisNode.includes('unit')) {
  run('biome', 'ci', '--error-on-warnings');
  run('tsc');
}
if (onThisNode.length > 0) runProjects(onThisNode);

const { PATH } = process.env;
// The extension's generated cases are the same on each Node.js, and it runs on none, so a repeat takes only the first.
process.env.RUNS ??= '80';
for (const { node, projects, folder } of onOtherNodes) {
  console.log(`On Node.js ${node}:`);
  // Vitest, and each script that a test starts, finds `node` on PATH.
  process.env.PATH = [folder, PATH].join(delimiter);
  runProjects(projects);
}
