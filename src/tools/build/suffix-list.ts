// The extension reads the public suffix list as data, so that no background has to load it as code.
import { createRequire } from 'node:module';
import type { Plugin } from 'vite';

/** The list's rules, taken from the trie in which tldts ships them. */
export function suffixList(): string {
  const trie = createRequire(import.meta.url)('tldts/dist/cjs/src/data/trie.js');
  const labels: string[] = [];
  let offset = 0;
  for (const length of trie.edgeLength) {
    labels.push(trie.labelText.slice(offset, offset + length));
    offset += length;
  }
  function rulesBelow(node: number, name: string): string[] {
    const rules = trie.nodeFlags[node] ? [name] : [];
    for (let edge = trie.edgeStart[node]; edge < trie.edgeStart[node + 1]; edge++)
      rules.push(
        ...rulesBelow(trie.edgeChild[edge], name ? `${labels[edge]}.${name}` : (labels[edge] ?? '')),
      );
    return rules;
  }
  const rules = [
    ...rulesBelow(trie.rulesRoot, ''),
    ...rulesBelow(trie.exceptionsRoot, '').map((rule) => `!${rule}`),
  ];
  const notice =
    '// The Public Suffix List, https://publicsuffix.org/, under the Mozilla Public License 2.0, as tldts ships it.';
  // Hosts reach the extension in their ASCII form.
  return [notice, ...rules.filter((rule) => /^[!-~]+$/.test(rule)).sort()].join('\n');
}

export const withSuffixList: Plugin = {
  name: 'with-suffix-list',
  generateBundle() {
    this.emitFile({ type: 'asset', fileName: 'suffixes.txt', source: suffixList() });
  },
};
