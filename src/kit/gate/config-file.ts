// Reads the gate's JSON file, and remembers the line of each setting.
import { readFileSync } from 'node:fs';
import { getNodeValue, type Node, type ParseError, parseTree } from 'jsonc-parser';

export type Shape = string | { [key: string]: Shape } | [Shape];

/** Puts the file and the line of a setting before a message, if the setting is from the file. */
export type Locate = (place: string, message: string) => string;

export function readGivenFile(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new Error(`${path} cannot be read: ${(error as NodeJS.ErrnoException).code}`);
  }
}

/** A misspelt or repeated name may have been meant to keep somebody out, so neither is let pass. */
export function readConfigFile(path: string, shape: Shape): { value: unknown; locate: Locate } {
  const text = readGivenFile(path)
    .toString()
    .replace(/^\ufeff/, '');
  const at = (offset: number) => `${path}, line ${text.slice(0, offset).split('\n').length}`;
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { disallowComments: true });
  // Nothing of the text is quoted, since a Redis address may hold a password.
  if (!root || errors.length > 0) throw new Error(`${at(errors[0]?.offset ?? 0)}: this is not valid JSON`);
  const offsets = new Map<string, number>();

  function check(node: Node, wanted: Shape | undefined, place: string): void {
    const fault = (message: string) => new Error(`${at(node.offset)}: ${message}`);
    if (!wanted) throw fault(`The gate has no setting ${JSON.stringify(place)}`);
    if (offsets.has(place)) throw fault(`${place} is set twice`);
    offsets.set(place, node.offset);
    if (place === 'attempts' && node.value === false) return;
    const type = typeof wanted === 'string' ? wanted : Array.isArray(wanted) ? 'array' : 'object';
    if (node.type !== type)
      throw fault(`${place || 'The configuration'} must be a JSON ${type === 'array' ? 'list' : type}`);
    if (typeof wanted === 'string') return;
    for (const [index, child] of (node.children ?? []).entries()) {
      if (Array.isArray(wanted)) check(child, wanted[0], `${place}[${index}]`);
      else {
        const [{ value: key }, value] = child.children as [Node, Node];
        check(value, Object.hasOwn(wanted, key) ? wanted[key] : undefined, place ? `${place}.${key}` : key);
      }
    }
  }

  check(root, shape, '');
  return {
    value: getNodeValue(root),
    locate(place, message) {
      const offset = offsets.get(place);
      return offset === undefined ? message : `${at(offset)}: ${message}`;
    },
  };
}
