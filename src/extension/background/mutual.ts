import type { LoadMutualEngine } from '../../protocol/schemes/mutual/client.ts';
import { kam3 } from '../../protocol/schemes/mutual/kam3.ts';
import { isValidScope } from './storage/suffixes.ts';

export const loadMutual: LoadMutualEngine = async () => ({
  kam3,
  isValidScope,
});
