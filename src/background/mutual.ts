import type { LoadMutualEngine } from '../protocol/schemes/mutual/client.ts';
import { isValidScope } from './storage/suffixes.ts';

export const loadMutual: LoadMutualEngine = async () => ({
  kam3: (await import('../protocol/schemes/mutual/kam3.ts')).kam3,
  isValidScope,
});
