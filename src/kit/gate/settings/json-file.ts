// Reads the gate's JSON file, and remembers the line of each setting.
import { readFileSync } from 'node:fs';
import { getNodeValue, type Node, type ParseError, parseTree } from 'jsonc-parser';

/** Puts the file and the line of a setting before a message, if the setting is from the file. */
export type Locate = (place: string, message: string) => string;

export function readGivenFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Error(`${path} cannot be read: ${(error as NodeJS.ErrnoException).code}`);
  }
}

/** A repeated name may have been meant to keep somebody out, so it is an error. */
export function readJsonFile(path: string): { value: unknown; locate: Locate } {
  const text = readGivenFile(path)
    .toString()
    .replace(/^\ufeff/, '');
  const at = (offset: number) => `${path}, line ${text.slice(0, offset).split('\n').length}`;
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { disallowComments: true });
  // Nothing of the text is quoted, since a Redis address may hold a password.
  if (!root || errors.length > 0) throw new Error(`${at(errors[0]?.offset ?? 0)}: this is not valid JSON`);
  const offsets = new Map<string, number>();

  function walk({ type, offset, children = [] }: Node, place: string): void {
    if (offsets.has(place)) throw new Error(`${at(offset)}: ${place} is set twice`);
    offsets.set(place, offset);
    for (const [index, child] of children.entries()) {
      const [key, value] = (child.children ?? []) as [Node, Node];
      if (type === 'array') walk(child, `${place}[${index}]`);
      else walk(value, place ? `${place}.${key.value}` : key.value);
    }
  }

  walk(root, '');
  return {
    value: getNodeValue(root),
    locate(place, message) {
      // A name that is missing has the line of the object that lacks it.
      const offset = offsets.get(place) ?? offsets.get(place.replace(/(?<=\])\.\w+$/, ''));
      return offset === undefined ? message : `${at(offset)}: ${message}`;
    },
  };
}
