import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../src/tools/scripts/run.js';

/** The code blocks of one language in a page of the manual. */
export const codeBlocks = (page, language) =>
  [
    ...readFileSync(join(root, `docs/${page}.md`), 'utf8').matchAll(
      new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'),
    ),
  ].map(([, text]) => text);
