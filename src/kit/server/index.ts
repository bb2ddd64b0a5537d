// The package's `./server` export. What is listed here stays compatible from release to release.
export { sameSecret } from '../../protocol/bytes.ts';
export type { Control } from '../../protocol/control.ts';
export type { MutualAlgorithm } from '../../protocol/schemes/mutual/algorithms.ts';
export type { AttemptLimits } from './attempts.ts';
export { type Auth, type AuthOptions, createAuth, type Guard } from './auth.ts';
export type { AuthOutcome, RouteOptions } from './decide.ts';
export { type RedisClient, type RedisOptions, redisStore } from './redis-store.ts';
export { type DigestAccount, type DigestAlgorithm, type DigestOptions, digest } from './schemes/digest.ts';
export { type MutualOptions, mutual } from './schemes/mutual.ts';
export type { IncomingRequest, SchemeContext, ServerScheme, Verification } from './schemes/scheme.ts';
export { basic, bearer, type CustomOptions, custom } from './schemes/simple.ts';
export { createVerifier, type VerifierInput } from './schemes/verifier.ts';
export type { Store } from './store.ts';
