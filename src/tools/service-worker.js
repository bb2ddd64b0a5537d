// Chrome's background. A service worker that is a module cannot load code on demand, and @crxjs builds no other
// kind. So this builds a classic one, whose parts come through `importScripts`.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildApart } from './build-apart.js';

const LOADER = 'service-worker-loader.js';

/** After its install, a worker may import only the scripts that it imported then. @param {string[]} files */
const loaderOf = (files) => `const parts = {};
const loaded = {};
function require(path) {
  const name = path.replace('./', 'assets/');
  if (!parts[name]) importScripts(name);
  if (!loaded[name]) parts[name]((loaded[name] = {}));
  return loaded[name];
}
addEventListener('install', () => importScripts(...${JSON.stringify(files.slice(1))}));
require(${JSON.stringify(files[0])});
`;

/** Two lists of licences as one. @param {string[]} texts */
function merged(texts) {
  const [head, ...sections] = new Set(
    texts.flatMap((text) => text.split(/^(?=## \S+ - )/m).map((part) => part.trim())),
  );
  return `${[head, ...sections.sort()].join('\n\n')}\n`;
}

/**
 * @param {string} entry
 * @param {import('vite').UserConfig & { build: { license: { fileName: string } } }} shared What the pages are built with too.
 * @returns {import('@crxjs/vite-plugin').CrxPlugin}
 */
export function serviceWorker(entry, shared) {
  const { fileName: licences } = shared.build.license;
  let ownLicences = '';
  return {
    name: 'service-worker',
    enforce: 'post',
    renderCrxManifest: (manifest) => ({ ...manifest, background: { service_worker: LOADER } }),

    async buildStart() {
      const output = await buildApart(shared, {
        lib: { entry, formats: ['cjs'] },
        rolldownOptions: {
          output: {
            dynamicImportInCjs: false,
            strict: true,
            entryFileNames: 'assets/background.js',
            chunkFileNames: 'assets/background-[name].js',
          },
        },
      });
      const chunks = output.filter((each) => each.type === 'chunk');
      for (const { fileName, code } of chunks)
        this.emitFile({
          type: 'asset',
          fileName,
          source: `parts['${fileName}']=function(exports){${code}\n};`,
        });
      this.emitFile({
        type: 'asset',
        fileName: LOADER,
        source: loaderOf(chunks.map(({ fileName }) => fileName)),
      });
      for (const each of output)
        if (each.type === 'asset' && each.fileName === licences) ownLicences = String(each.source);
    },

    writeBundle({ dir = '' }) {
      const path = join(dir, licences);
      writeFileSync(path, merged([readFileSync(path, 'utf8'), ownLicences]));
    },
  };
}
