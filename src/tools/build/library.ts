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
        server: 'src/kit/server/index.ts',
        client: 'src/kit/client/index.ts',
        files: 'src/kit/files/index.ts',
        'mutual-worker': 'src/kit/server/schemes/mutual-worker.ts',
        'hash-worker': 'src/kit/files/hash-worker.ts',
        command: 'src/kit/command/main.ts',
      },
    },
    rolldownOptions: {
      external: [/^node:/, ...Object.keys(pack.dependencies).map((name) => new RegExp(`^${name}(/|$)`))],
    },
  },
};
