// tldts answers for one host at a time. Whether it lists anything below a domain can only be read from its data: a tree
// of labels from the top-level domain down. A test compares the two, in case a new version lays the data out otherwise.
import { edgeChild, edgeLength, edgeStart, labelText, rulesRoot } from 'tldts/dist/es6/src/data/trie.js';

function childrenOf(node: number): Map<string, number | undefined> {
  const [first = 0, end = 0] = edgeStart.subarray(node, node + 2);
  let offset = edgeLength.subarray(0, first).reduce((sum, length) => sum + length, 0);
  return new Map(
    Array.from(edgeLength.subarray(first, end), (length, index) => {
      offset += length;
      return [labelText.slice(offset - length, offset), edgeChild[first + index]];
    }),
  );
}

/** Whether the public suffix list gives a part of a domain to other owners, as it does with `amazonaws.com`. */
export function hasOtherOwners(domain: string): boolean {
  let children = childrenOf(rulesRoot);
  for (const label of domain.split('.').reverse()) {
    const node = children.get(label) ?? children.get('*');
    if (node === undefined) return false;
    children = childrenOf(node);
  }
  return children.size > 0;
}
