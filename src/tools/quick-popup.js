// Each file that the popup loads costs it milliseconds, and a module more than a classic script.
import { buildApart } from './build-apart.js';

const SCRIPT = 'assets/popup.js';

/**
 * Builds the popup as one classic script, and puts its styles into its page.
 * @param {import('vite').UserConfig} shared What the other pages are built with too.
 * @returns {import('vite').Plugin}
 */
export function quickPopup(shared) {
  let styles = '';
  return {
    name: 'quick-popup',

    async buildStart() {
      const output = await buildApart(shared, {
        cssCodeSplit: false,
        rolldownOptions: { input: 'src/ui/popup.tsx', output: { format: 'iife', strict: true } },
      });
      this.emitFile({ type: 'asset', fileName: SCRIPT, source: output[0].code });
      styles = output
        .flatMap((each) => (each.type === 'asset' && each.fileName.endsWith('.css') ? each.source : []))
        .join('');
    },

    transformIndexHtml: {
      order: 'post',
      handler: (_html, { path }) =>
        path.endsWith('/popup.html')
          ? [
              { tag: 'style', children: styles, injectTo: 'head' },
              { tag: 'script', attrs: { src: `/${SCRIPT}` }, injectTo: 'body' },
            ]
          : [],
    },
  };
}
