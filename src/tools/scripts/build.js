// Builds the named targets, or all of them. `--all-packages` also installs what the tests need.
import { parseArgs } from 'node:util';
import { BUILDS, installPackages, run, WORKSPACES } from './run.js';

const { values, positionals: named } = parseArgs({
  options: { 'all-packages': { type: 'boolean' } },
  allowPositionals: true,
});
installPackages(...(values['all-packages'] ? WORKSPACES : []));
for (const target of named.length > 0 ? named : [...BUILDS, 'library']) {
  run('vite', 'build', '--mode', target, '--logLevel', 'warn');
  if (target === 'library') run('tsc', '--project', 'src/tools/build/tsconfig.library.json');
  // Standard output belongs to `npm pack --json`, which runs this.
  console.error(`Built dist/${target === 'library' ? 'lib' : target}`);
}
