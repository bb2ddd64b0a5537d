// Each file that the popup loads costs it milliseconds, so its build has few.

/** What Firefox's background needs too stays apart from the screens. */
export const POPUP_CHUNKS = [
  {
    name: 'common',
    test: /polyfill\/|firefox-browser|\/(origin|problem|display-text|stores)\.ts$/,
    priority: 1,
  },
  { name: 'screens', test: /\/preact\/|src\/ui\/(panel\/|base|controls|focus|hooks|mount|send|text|unlock)/ },
];

/**
 * Builds the popup's early script, and puts its styles into its page.
 * @type {import('vite').Plugin}
 */
export const quickPopup = {
  name: 'quick-popup',
  buildStart() {
    this.emitFile({ type: 'chunk', id: 'src/ui/popup-early.ts', fileName: 'assets/popup-early.js' });
  },
  transformIndexHtml: {
    order: 'post',
    handler(html, { path, bundle = {} }) {
      if (!path.endsWith('/popup.html')) return html;
      return html.replace(/<link rel="stylesheet"[^>]*href="\/([^"]+)">/g, (link, name) => {
        const file = bundle[name];
        return file?.type === 'asset' ? `<style>${file.source}</style>` : link;
      });
    },
  },
};
