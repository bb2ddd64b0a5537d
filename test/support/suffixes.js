import { readSuffixes } from '../../src/protocol/suffixes.ts';
import { suffixList } from '../../src/tools/suffix-list.js';

export const suffixes = readSuffixes(suffixList());
