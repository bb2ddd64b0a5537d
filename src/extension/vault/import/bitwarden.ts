import { VaultProblem } from '../problem.ts';
import { directoryIn } from './paths.ts';
import { isRecord, type Json, nameOf, type Row, row, sitesAmong, skipped, textOf } from './row.ts';

const LOGIN = 1;
/** The kinds of matching under which a URI is no address: a regular expression, and never. */
const NO_ADDRESS: readonly unknown[] = [4, 5];

export const isBitwarden = ({ encrypted, items, data }: Json): boolean =>
  typeof encrypted === 'boolean' && (Array.isArray(items) || typeof data === 'string');

export function readBitwarden({ encrypted, items, folders, collections }: Json): Row[] {
  if (encrypted || !Array.isArray(items)) throw new VaultProblem('encryptedExport');
  const folderNames = new Map(
    [folders, collections]
      .flat()
      .filter(isRecord)
      .map(({ id, name }) => [id, textOf(name)]),
  );
  return items.map((item, index) => {
    const { type, name, login, deletedDate, folderId, collectionIds } = isRecord(item) ? item : ({} as Json);
    if (type !== LOGIN || !isRecord(login)) return skipped(index + 1, textOf(name), 'notLogin');
    const uris = (Array.isArray(login.uris) ? login.uris : []).filter(isRecord);
    const source = uris.map(({ uri }) => textOf(uri)).join(', ') || textOf(name);
    const [username, password] = [textOf(login.username), textOf(login.password)];
    if (!username && !password) return skipped(index + 1, source, 'incomplete');
    const address = sitesAmong(
      uris.filter(({ match }) => !NO_ADDRESS.includes(match)).map(({ uri }) => textOf(uri)),
    );
    return row(
      index + 1,
      source,
      {
        username,
        password,
        name: nameOf(textOf(name), folderNames.get(folderId ?? [collectionIds].flat()[0])),
      },
      {
        address,
        directory: uris.length === 1 ? directoryIn(source) : undefined,
        chosen: false,
        notes: deletedDate ? ['deleted'] : [],
      },
    );
  });
}
