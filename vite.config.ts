import { defineConfig } from 'vite';
import { extensionConfig } from './src/tools/build/extension.ts';
import { libraryConfig } from './src/tools/build/library.ts';
import { BUILDS } from './src/tools/scripts/run.js';

export default defineConfig(({ mode }) => {
  const build = BUILDS.find((name) => name === mode);
  return build ? extensionConfig(build) : libraryConfig;
});
