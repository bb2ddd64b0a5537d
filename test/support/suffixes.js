import { readSuffixes } from '../../src/protocol/suffixes.ts';
import { suffixList } from '../../src/tools/build/suffix-list.ts';

export const suffixes = readSuffixes(suffixList());
