import { type CrxPlugin, crx } from '@crxjs/vite-plugin';
import { mergeConfig, type UserConfig } from 'vite';
import { type Build, manifestOf, SIDE_PANEL } from './manifest.ts';
import { BACKGROUND, LICENCES, singleScripts } from './single-scripts.ts';

/** The pages that the manifest does not name, or names where @crxjs does not look. */
const PAGES = [
  SIDE_PANEL,
  ...['prompt', 'vault', 'blocked', 'welcome'].map((name) => `src/extension/ui/${name}.html`),
];

export function extensionConfig(build: Build): UserConfig {
  const firefox = build === 'firefox';
  const shared = {
    define: { __BUILD__: JSON.stringify(build) },
    build: {
      target: ['chrome128', 'firefox142'],
      license: { fileName: LICENCES },
      // With its constants inlined, the public suffix list would be in a bundle three times.
      rolldownOptions: { checks: { pluginTimings: false }, optimization: { inlineConst: false } },
    },
  };
  // In the manifest from the start, @crxjs would build it.
  const background = firefox ? { scripts: [BACKGROUND] } : { service_worker: BACKGROUND };
  const withBackground: CrxPlugin = {
    name: 'with-background',
    enforce: 'post',
    renderCrxManifest: (manifest) => ({ ...manifest, background }),
  };
  return mergeConfig(shared, {
    plugins: [
      singleScripts(shared, `src/extension/background/${build}.ts`),
      crx({ manifest: manifestOf(build) as never, browser: firefox ? 'firefox' : 'chrome' }),
      withBackground,
    ],
    build: {
      outDir: `dist/${build}`,
      modulePreload: { polyfill: false },
      rolldownOptions: { input: PAGES, preserveEntrySignatures: false },
    },
  } satisfies UserConfig);
}
