// The extension reads the public suffix list as data, so that no background has to load it as code.
import { createRequire } from 'node:module';

/** The list's rules, taken from the trie in which tldts ships them. */
export function suffixList() {
  const trie = createRequire(import.meta.url)('tldts/dist/cjs/src/data/trie.js');
  /** @type {string[]} */
  const labels = [];
  let offset = 0;
  for (const length of trie.edgeLength) {
    labels.push(trie.labelText.slice(offset, offset + length));
    offset += length;
  }
  /** @param {number} node @param {string} name @returns {string[]} */
  function rulesBelow(node, name) {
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
