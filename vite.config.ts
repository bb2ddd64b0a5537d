import { defineConfig } from 'vite';
import { extensionConfig } from './src/tools/build/extension.ts';
import { libraryConfig } from './src/tools/build/library.ts';
import { BUILDS } from './src/tools/scripts/run.js';
import { testConfig } from './test/projects.js';

export default defineConfig(({ mode }) => {
  const build = BUILDS.find((name) => name === mode);
  if (build) return extensionConfig(build);
  return mode === 'library' ? libraryConfig : testConfig;
});
