// Which column of a table holds what. A column is known by its name, or the user picks it. Its content has no say,
// since a password can look like anything.

/** What a column means, by the names that it goes by, as `columnName` writes them. Of two in one file, the earlier counts. */
const MEANINGS = {
  url: `url loginuri loginurl uri urls website websiteurl websiteaddress webaddress site hostname host address
    adresse webseite sitioweb direccion siteweb endereco ウェブサイト 网址 网站`,
  moreUrls: 'additionalurls',
  username: `username loginusername loginname login user userid
    benutzername benutzer usuario nombredeusuario nomdutilisateur utilisateur identifiant nomedeusuario ユーザー名 用户名`,
  email: 'email emailaddress loginemail',
  password: `password loginpassword pwd pass passwd
    passwort kennwort contrasena motdepasse senha パスワード 密码`,
  title: `name title account displayname label passwordname secretname
    titel gerat nombre titulo nom titre nome 名前 タイトル 名称 标题`,
  type: 'type kind',
  group: 'group groupname folder foldername grouping gruppe ordner',
  realm: 'httprealm realm',
};

/** Each meaning's column, from 0, or -1. */
export type Columns = Record<keyof typeof MEANINGS, number>;

export interface Layout {
  columns: Columns;
  /** The header's row, from 0, or -1. */
  header: number;
}

const TITLE_ROWS = 20;

/** A name in lower case, without accents, spaces or punctuation. */
export const columnName = (cell: string): string =>
  cell
    .normalize('NFD')
    .toLowerCase()
    .replace(/[^\p{L}\d]/gu, '');

const namesOf = (meaning: keyof Columns) => MEANINGS[meaning].split(/\s+/).map(columnName);
const NAMES = Object.fromEntries(
  (Object.keys(MEANINGS) as (keyof Columns)[]).map((meaning) => [meaning, namesOf(meaning)]),
) as Record<keyof Columns, string[]>;

const isUrl = (cell: string) => /^\s*https?:\/\/\S/i.test(cell);
const isAddress = (cell: string) =>
  isUrl(cell) || /^\s*((\d+\.){3}\d+|([a-z\d-]+\.)+[a-z]{2,})(:\d+)?(\/\S*)?\s*$/i.test(cell);

function byNames(header: string[]): Columns {
  const names = header.map(columnName);
  const find = (known: string[]) => names.indexOf(known.find((name) => names.includes(name)) ?? '?');
  const columns = Object.fromEntries(
    Object.entries(NAMES).map(([meaning, known]) => [meaning, find(known)]),
  ) as Columns;
  if (columns.url < 0) columns.url = names.findIndex((name) => /ur[li]s?$|^domains?$/.test(name));
  return columns;
}

/** Whether the columns make a login. Its address can be typed, and a token has no username. */
export const isComplete = ({ password, url, username, email }: Columns): boolean =>
  password >= 0 && Math.max(url, username, email) >= 0;

/** The first row that names the columns of a login, else the first that names any. Without one, no column is known. */
export function layoutOf(table: string[][]): Layout {
  // A row with an address is a login, even if its username is "user".
  const candidates = table.slice(0, TITLE_ROWS).map((cells) => byNames(cells.some(isAddress) ? [] : cells));
  const complete = candidates.findIndex(isComplete);
  const namesSome = (columns: Columns) => Object.values(columns).filter((index) => index >= 0).length > 1;
  const header = complete >= 0 ? complete : candidates.findIndex(namesSome);
  return { header, columns: candidates[header] ?? byNames([]) };
}

/** Zoho Vault packs a login into one cell, as lines of `label:value`. This gives those their own columns. */
export function unpacked(table: string[][]): string[][] | undefined {
  const header = table
    .slice(0, TITLE_ROWS)
    .findIndex((cells) => cells.map(columnName).includes('secretdata'));
  const packed = table[header]?.map(columnName).indexOf('secretdata');
  if (packed === undefined) return undefined;
  return table.map((cells, index) => {
    const lines = (cells[packed] ?? '').split('\n').map((line) => /^([^:]*):(.*)$/.exec(line) ?? []);
    const labelled = (meaning: 'username' | 'password') =>
      index === header
        ? meaning
        : (lines.find(([, label = '']) => NAMES[meaning].includes(columnName(label)))?.[2] ?? '');
    return cells.length > packed
      ? cells.toSpliced(packed, 1, labelled('username'), labelled('password'))
      : cells;
  });
}

const labelAt = (cells: string[], meaning: 'url' | 'username' | 'email' | 'password') =>
  cells.findIndex(
    (cell, index) => index % 2 === 1 && index + 1 < cells.length && NAMES[meaning].includes(columnName(cell)),
  );

/** Enpass writes a name and then pairs of a label and a value. This gives such rows as a table with a header. */
export function fromPairs(table: string[][]): string[][] | undefined {
  const isPairs = (cells: string[]) =>
    labelAt(cells, 'password') > 0 && Math.max(labelAt(cells, 'username'), labelAt(cells, 'email')) > 0;
  const pairs = table.filter(isPairs);
  // A header can look like pairs too, and be repeated, but it has no address in it.
  if (
    !pairs.some((cells) => cells.some(isAddress)) ||
    pairs.length * 3 < table.filter((cells) => cells.some(Boolean)).length
  )
    return undefined;
  const meanings = ['url', 'username', 'email', 'password'] as const;
  const valuesOf = (cells: string[]) =>
    meanings.map((meaning) =>
      labelAt(cells, meaning) > 0 ? (cells[labelAt(cells, meaning) + 1] ?? '') : '',
    );
  return [['title', ...meanings], ...table.map((cells) => [cells[0] ?? '', ...valuesOf(cells)])];
}
