// Writes one zip per build, or for those that are named, and the source archive, to release/. The same source gives the same bytes.
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BUILDS, root, run } from './run.js';

const SOURCE = [
  'src',
  'public',
  'docs',
  'test',
  '.gitignore',
  'biome.json',
  'LICENSE',
  'manifest.json',
  'package.json',
  'package-lock.json',
  'README.md',
  'tsconfig.json',
  'vite.config.ts',
  'vitest.config.js',
];

const named = process.argv.slice(2);
run('node', 'src/tools/scripts/build.js', ...named);
const { zipSync } = await import('fflate');
const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/** @param {string} base @param {string} name @returns {string[]} */
const filesIn = (base, name) =>
  statSync(join(base, name)).isDirectory()
    ? readdirSync(join(base, name)).flatMap((child) => filesIn(base, `${name}/${child}`))
    : [name];

/** @param {string} label @param {string} base @param {string[]} names */
function writeZip(label, base, names) {
  const files = names.flatMap((name) => filesIn(base, name)).sort();
  // A zip holds local time, so a local date reads the same in every time zone.
  const zip = zipSync(Object.fromEntries(files.map((name) => [name, readFileSync(join(base, name))])), {
    level: 9,
    mtime: new Date(2000, 0, 1, 12),
  });
  const path = `release/vestibule-${version}-${label}.zip`;
  writeFileSync(join(root, path), zip);
  console.log(`Wrote ${path}`);
}

rmSync(join(root, 'release'), { recursive: true, force: true });
mkdirSync(join(root, 'release'));
for (const build of named.length > 0 ? named : BUILDS) {
  const folder = join(root, 'dist', build);
  copyFileSync(join(root, 'LICENSE'), join(folder, 'LICENSE'));
  writeZip(build, folder, readdirSync(folder));
}
writeZip('source', root, SOURCE);
