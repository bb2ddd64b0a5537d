import { crx } from '@crxjs/vite-plugin';
import { defineConfig, type Plugin, type ViteUserConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';
import base from './manifest.json' with { type: 'json' };
import pack from './package.json' with { type: 'json' };
import { quickPopup } from './src/tools/quick-popup.js';
import { BUILDS } from './src/tools/scripts/run.js';
import { serviceWorker } from './src/tools/service-worker.js';
import { suffixList } from './src/tools/suffix-list.js';

type Build = (typeof BUILDS)[number];

const SIDE_PANEL = 'src/ui/side-panel.html';
const entryOf = (build: Build) => `src/background/${build}.ts`;

/** docs/security.md says why each permission is needed. */
function manifestOf(build: Build) {
  const common = { ...base, version: pack.version };
  if (build === 'firefox') {
    return {
      ...common,
      background: { scripts: [entryOf(build)] },
      action: { ...base.action, default_area: 'navbar' },
      permissions: [...base.permissions, 'webRequestBlocking'],
      optional_permissions: ['proxy'],
      sidebar_action: {
        default_panel: SIDE_PANEL,
        default_title: base.name,
        default_icon: base.icons,
        open_at_install: false,
      },
      browser_specific_settings: {
        gecko: {
          id: '{6d1c7a52-8053-4b8e-9c41-0f3a8120e7b5}',
          strict_min_version: '142.0',
          data_collection_permissions: { required: ['none'] },
        },
      },
    };
  }
  const full = build === 'chrome-full';
  return {
    ...common,
    name: full ? '__MSG_nameFull__' : base.name,
    minimum_chrome_version: '128',
    permissions: [
      ...base.permissions,
      ...[
        'browsingData',
        'declarativeNetRequestWithHostAccess',
        'idle',
        'sidePanel',
        'webRequestAuthProvider',
      ],
      ...(full ? ['debugger'] : []),
    ],
    storage: { managed_schema: 'policy-schema.json' },
    side_panel: { default_path: SIDE_PANEL },
  };
}

/** No screen sets markup from a string, so Preact's one way to do it is taken out of the build. */
const withoutInnerHtml: Plugin = {
  name: 'without-inner-html',
  transform: (code, id) =>
    /node_modules\/preact\//.test(id) ? code.replaceAll('.innerHTML', '.textContent') : undefined,
};

const withSuffixList: Plugin = {
  name: 'with-suffix-list',
  generateBundle() {
    this.emitFile({ type: 'asset', fileName: 'suffixes.txt', source: suffixList() });
  },
};

/** A page with few files opens sooner. What Firefox's background needs too stays apart from the screens. */
const PAGE_CHUNKS = [
  {
    name: 'common',
    test: /polyfill\/|firefox-browser|\/(origin|problem|display-text|stores|failures\/index)\.ts$/,
    priority: 1,
  },
  { name: 'screens', test: /\/preact\/|src\/ui\/(panel\/|base|controls|focus|hooks|mount|send|text|unlock)/ },
];

function extension(build: Build): ViteUserConfig {
  const firefox = build === 'firefox';
  const shared = {
    plugins: [withoutInnerHtml],
    // In Firefox the polyfill only passes on the browser's own object.
    resolve: {
      alias: firefox ? [{ find: 'webextension-polyfill', replacement: '/src/tools/firefox-browser.js' }] : [],
    },
    define: { __BUILD__: JSON.stringify(build) },
    build: {
      target: ['chrome128', 'firefox142'],
      license: { fileName: 'THIRD-PARTY-LICENSES.md' },
      rolldownOptions: {
        checks: { pluginTimings: false },
        // Whoever imports one helper from session/index.ts does not get the whole session with it.
        treeshake: { moduleSideEffects: (id: string) => !/\/src\/(session|protocol|vault)\//.test(id) },
      },
    },
  };
  return {
    ...shared,
    plugins: [
      ...shared.plugins,
      withSuffixList,
      quickPopup(shared),
      crx({ manifest: manifestOf(build) as never, browser: firefox ? 'firefox' : 'chrome' }),
      !firefox && serviceWorker(entryOf(build), shared),
    ],
    build: {
      ...shared.build,
      outDir: `dist/${build}`,
      modulePreload: { polyfill: false },
      rolldownOptions: {
        ...shared.build.rolldownOptions,
        input: [SIDE_PANEL, 'src/ui/prompt.html', 'src/ui/blocked.html', 'src/ui/welcome.html'],
        output: { codeSplitting: { groups: PAGE_CHUNKS } },
        preserveEntrySignatures: false,
      },
    },
  };
}

const library: ViteUserConfig = {
  publicDir: false,
  build: {
    outDir: 'dist/lib',
    target: 'node20',
    minify: false,
    lib: {
      formats: ['es'],
      entry: {
        protocol: 'src/protocol/index.ts',
        server: 'src/server/index.ts',
        client: 'src/client/index.ts',
        files: 'src/files/index.ts',
        'mutual-worker': 'src/server/schemes/mutual-worker.ts',
        command: 'src/command/main.ts',
      },
    },
    rolldownOptions: {
      external: [/^node:/, ...Object.keys(pack.dependencies).map((name) => new RegExp(`^${name}(/|$)`))],
    },
  },
};

// Until a login needs its debugger, chrome-full runs the same code as chrome. It repeats the tests of who gets in.
const WITH_DEBUGGER = process.env.EVERYTHING
  ? '*'
  : '{schemes,mutual,proofs,consent,logouts,neighbours,refusals,markers}';
// A worker that is not isolated keeps its browser from one file to the next.
const inBrowsers = { isolate: false, testTimeout: 60_000, hookTimeout: 60_000 };

/** The shipping tests are one long file, which would otherwise run last and leave a core idle. */
class ShippingFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ project }: TestSpecification) => Number(project.name !== 'shipping');
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

const tests: ViteUserConfig = {
  test: {
    sequence: { sequencer: ShippingFirst },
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
          include: [`test/interop/${build === 'chrome-full' ? 'gate' : '*'}.test.js`],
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

export default defineConfig(({ mode }) => {
  const build = BUILDS.find((name) => name === mode);
  if (build) return extension(build);
  return mode === 'library' ? library : tests;
});
