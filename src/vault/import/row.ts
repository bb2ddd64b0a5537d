import { readAddress } from '../address.ts';
import type { Draft } from '../entry.ts';

export type RowProblem =
  'pattern' | 'address' | 'incomplete' | 'noColon' | 'ignored' | 'notLogin' | 'columns';

/** One login of an imported file, before the user has agreed to it. */
export interface Row {
  /** The row of a CSV file, or the item of a JSON one, from 1. */
  number: number;
  /** The address or pattern as the file has it. */
  source: string;
  /** The address in the form that `readAddress` takes. Empty when the user has to supply one. */
  address: string;
  login: Omit<Draft, 'origin'>;
  problem?: RowProblem;
  /** Whether the preview ticks it. */
  chosen: boolean;
}

/** Whether an address from the user would make the row usable. */
export const isFixable = ({ problem }: Row): boolean => problem === 'pattern' || problem === 'address';

export function row(
  number: number,
  source: string,
  login: Partial<Row['login']>,
  rest: Partial<Row> = {},
): Row {
  const address = rest.problem ? '' : (rest.address ?? source.trim());
  const problem = rest.problem ?? (readAddress(address) ? undefined : 'address');
  return {
    number,
    source,
    address: problem ? '' : address,
    login: { username: '', password: '', proxy: false, automatic: false, ...login },
    problem,
    chosen: !problem && (rest.chosen ?? true),
  };
}

/** The entry that a row gives. `scheme` is for an address that names none. */
export function draftOf({ address, login }: Row, scheme: 'https' | 'http' = 'https'): Draft | undefined {
  const first = readAddress(address);
  const place = first?.assumed ? readAddress(`${scheme}://${address.trim()}`) : first;
  return place && { ...login, origin: place.origin, path: login.path ?? place.path };
}
