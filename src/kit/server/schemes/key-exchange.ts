// The server's arithmetic for one Mutual key exchange. It runs in a worker thread where there is one.
import type { MutualAlgorithm } from '../../../protocol/schemes/mutual/algorithms.ts';
import { kam3, type Transcript } from '../../../protocol/schemes/mutual/kam3.ts';

export interface ExchangeJob {
  algorithm: MutualAlgorithm;
  verifier: string;
  kc1: string;
}

export type ExchangeResult = Transcript | 'badVerifier' | 'badKey';

export function exchangeKeys({ algorithm, verifier, kc1 }: ExchangeJob): ExchangeResult {
  const math = kam3(algorithm);
  try {
    return math.serverExchange(verifier, kc1, math.randomSecret());
  } catch {
    return math.isElement(verifier) ? 'badKey' : 'badVerifier';
  }
}
