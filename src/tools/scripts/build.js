// Builds the named targets, or all of them.
import { BUILDS, installPackages, run } from './run.js';

const named = process.argv.slice(2);
installPackages();
for (const target of named.length > 0 ? named : [...BUILDS, 'library']) {
  run('vite', 'build', '--mode', target, '--logLevel', 'warn');
  if (target === 'library') run('tsc', '--project', 'src/tools/build/tsconfig.library.json');
  // Standard output belongs to `npm pack --json`, which runs this.
  console.error(`Built dist/${target === 'library' ? 'lib' : target}`);
}
