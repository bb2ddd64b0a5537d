// The package's `./protocol` export. What is listed here stays compatible from release to release.
export { decodeText, encodeText } from './bytes.ts';
export {
  type Control,
  type ControlContext,
  type IgnoreReason,
  readControl,
  serializeControl,
} from './control.ts';
export { type Diagnosis, diagnose, type Finding, type FindingCode, type Observation } from './diagnose.ts';
export {
  type Credentials,
  type Fault,
  type Field,
  HeaderSyntaxError,
  type ParseOptions,
  parseAuthenticationInfo,
  parseChallenges,
  parseCredentials,
} from './parse.ts';
export { challengesOf, type Fields, type Realm, type ResponseHead, type ResponseKind } from './response.ts';
export type { Challenge, FaultCode } from './scan.ts';
export { basic, decodeBasic, encodeBasic } from './schemes/basic.ts';
export { bearer } from './schemes/bearer.ts';
export { type DigestState, digest, signDigest } from './schemes/digest.ts';
export { type DigestInput, digestResponse, digestSecret, digestUserhash } from './schemes/digest-hash.ts';
export type { MutualAlgorithm } from './schemes/mutual/algorithms.ts';
export { mutual } from './schemes/mutual/client.ts';
export { type Kam3, kam3, type Transcript } from './schemes/mutual/kam3.ts';
export type { Identity, Outcome, Reply, Scheme, Signature, Target } from './schemes/scheme.ts';
export {
  type Params,
  type SerializeOptions,
  serializeAuthenticationInfo,
  serializeChallenge,
  serializeChallenges,
  serializeCredentials,
} from './serialize.ts';
