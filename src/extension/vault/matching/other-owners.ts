// tldts answers for one host at a time. Whether it lists anything below a domain can only be read from its data: a tree
// of labels from the top-level domain down. A test compares the two, in case a new version lays the data out otherwise.
import { edgeChild, edgeLength, edgeStart, labelText, rulesRoot } from 'tldts/dist/es6/src/data/trie.js';
import { RecentMap } from '../../../protocol/recent-map.ts';

/** To read a node takes a millisecond or more, in which a page's first call may leave. */
const read = new RecentMap<number, Map<string, number | undefined>>(100);

function childrenOf(node: number): Map<string, number | undefined> {
  const known = read.get(node);
  if (known) return known;
  const [first = 0, end = 0] = edgeStart.subarray(node, node + 2);
  let offset = edgeLength.subarray(0, first).reduce((sum, length) => sum + length, 0);
  const children = new Map<string, number | undefined>();
  for (const [index, length] of edgeLength.subarray(first, end).entries()) {
    children.set(labelText.slice(offset, offset + length), edgeChild[first + index]);
    offset += length;
  }
  read.set(node, children);
  return children;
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
