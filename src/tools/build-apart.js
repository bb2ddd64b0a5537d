import { build, mergeConfig } from 'vite';

/**
 * Builds a script apart from the extension's pages, and gives its files without writing them.
 * @param {import('vite').UserConfig} shared What the pages are built with too.
 * @param {import('vite').BuildOptions} own
 */
export async function buildApart(shared, own) {
  const alone = { configFile: false, publicDir: false, logLevel: 'warn', build: { ...own, write: false } };
  const [{ output }] = /** @type {[import('vite').Rolldown.RolldownOutput]} */ (
    [await build(mergeConfig(shared, alone))].flat()
  );
  return output;
}
