// tldts answers for one host at a time. What it lists below a domain can only be read from its data: a tree
// of labels from the top-level domain down. A test compares the two, in case a new version lays the data out otherwise.
import { edgeChild, edgeLength, edgeStart, labelText, rulesRoot } from 'tldts/dist/es6/src/data/trie.js';
import { RecentMap } from '../../../protocol/recent-map.ts';
import { hasSameOwner } from '../../../protocol/suffixes.ts';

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

/** The parts of a domain that the public suffix list gives to other owners, as it does `s3.amazonaws.com`. */
export function otherOwnersIn(domain: string): string[] {
  function partsOf(name: string, node: number | undefined): string[] {
    if (node === undefined) return [];
    if (!hasSameOwner(name, domain) || childrenOf(node).has('*')) return [name];
    // A label that is not in ASCII is listed in Punycode too, which is how a URL has it.
    const children = [...childrenOf(node)].filter(([label]) => /^[\w-]+$/.test(label));
    return children.flatMap(([label, child]) => partsOf(`${label}.${name}`, child));
  }

  let node: number | undefined = rulesRoot;
  for (const label of domain.split('.').reverse()) {
    const children = childrenOf(node);
    node = children.get(label) ?? children.get('*');
    if (node === undefined) return [];
  }
  return partsOf(domain, node);
}
