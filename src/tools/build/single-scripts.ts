// People wait for the popup to open and for the background to wake. A browser starts one classic script sooner than
// modules, which are all that @crxjs builds. So these two are built apart from the pages.
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, mergeConfig, type Plugin, type Rolldown, type UserConfig } from 'vite';

export const BACKGROUND = 'assets/background.js';
export const LICENCES = 'THIRD-PARTY-LICENSES.md';
const POPUP = 'assets/popup.js';

/** `shared` is what the pages are built with too. Gives the script, and a reader of the other files. */
async function buildScript(shared: UserConfig, input: string) {
  const rolldownOptions = { input, output: { format: 'iife', strict: true } };
  const own = { cssCodeSplit: false, write: false, rolldownOptions };
  const config = mergeConfig(shared, { configFile: false, publicDir: false, logLevel: 'warn', build: own });
  const [{ output }] = [await build(config)].flat() as [Rolldown.RolldownOutput];
  const textOf = (ending: string) =>
    output
      .flatMap((each) => (each.type === 'asset' && each.fileName.endsWith(ending) ? each.source : []))
      .join('');
  return { source: output[0].code, textOf };
}

/** The popup's styles go into its page. */
export function singleScripts(shared: UserConfig, backgroundEntry: string): Plugin {
  let styles = '';
  let licences: string[] = [];
  return {
    name: 'single-scripts',

    async buildStart() {
      const popup = await buildScript(shared, 'src/extension/ui/popup.tsx');
      const background = await buildScript(shared, backgroundEntry);
      this.emitFile({ type: 'asset', fileName: POPUP, source: popup.source });
      this.emitFile({ type: 'asset', fileName: BACKGROUND, source: background.source });
      styles = popup.textOf('.css');
      licences = background
        .textOf(LICENCES)
        .split(/^(?=## \S+ - )/m)
        .slice(1);
    },

    transformIndexHtml: {
      order: 'post',
      handler: (_html, { path }) =>
        path.endsWith('/popup.html')
          ? [
              { tag: 'style', children: styles, injectTo: 'head' },
              { tag: 'script', attrs: { src: `/${POPUP}` }, injectTo: 'body' },
            ]
          : [],
    },

    writeBundle({ dir = '' }) {
      const listed = readFileSync(join(dir, LICENCES), 'utf8');
      const missing = licences.filter((text) => !listed.includes(text.trim()));
      appendFileSync(join(dir, LICENCES), ['', ...missing].join('\n'));
    },
  };
}
