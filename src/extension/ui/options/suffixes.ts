import { lazySuffixes } from '../../../protocol/suffixes.ts';
import { useLive } from '../hooks.ts';

export const loadSuffixes = lazySuffixes('/suffixes.txt');

export const useSuffixes = () => useLive(loadSuffixes, 'none')[0];
