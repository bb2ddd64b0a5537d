import type { UserConfig } from 'vite';
import pack from '../../../package.json' with { type: 'json' };

export const libraryConfig: UserConfig = {
  publicDir: false,
  build: {
    outDir: 'dist/lib',
    target: 'node20',
    minify: false,
    lib: {
      formats: ['es'],
      entry: {
        protocol: 'src/protocol/index.ts',
        server: 'src/server/index.ts',
        client: 'src/client/index.ts',
        files: 'src/files/index.ts',
        'mutual-worker': 'src/server/schemes/mutual-worker.ts',
        'hash-worker': 'src/files/hash-worker.ts',
        command: 'src/command/main.ts',
      },
    },
    rolldownOptions: {
      external: [/^node:/, ...Object.keys(pack.dependencies).map((name) => new RegExp(`^${name}(/|$)`))],
    },
  },
};
