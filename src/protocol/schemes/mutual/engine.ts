// The heavy part of Mutual: curves and the public suffix list. A client can load it late, or never.
export { isValidScope } from './auth-scope.ts';
export { kam3 } from './kam3.ts';
