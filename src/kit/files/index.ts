// The package's `./files` export, for Node.js: look-ups that read password files.
// What is listed here stays compatible from release to release.
export type { FileFault, FileOptions } from './accounts.ts';
export { htdigest } from './htdigest.ts';
export { htpasswd } from './htpasswd.ts';
export { verifiers } from './verifiers.ts';
