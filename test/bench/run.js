// `npm run bench [-- section… browser…]`. docs/performance.md describes the method.

import { cpus } from 'node:os';
import { heap, sleeping, waking } from './background.js';
import { gate } from './gate.js';
import { mutual, parser } from './library.js';
import { list } from './list.js';
import { lookup } from './lookup.js';
import { exchanges, middleware } from './middleware.js';
import { pages } from './pages.js';
import { popup } from './popup.js';
import { sync } from './sync.js';

const inNode = { parser, mutual, lookup, middleware, exchanges, gate };
const inBrowsers = { ...pages, popup, list, sync, waking, sleeping, heap };
const BROWSERS = ['chrome', 'firefox'];

const words = process.argv.slice(2).flatMap((word) => (word === 'pages' ? Object.keys(pages) : word));
const known = [...Object.keys({ ...inNode, ...inBrowsers }), ...BROWSERS];
if (words.some((word) => !known.includes(word))) throw new Error(`Choose from: ${known.join(', ')}`);
const builds = words.filter((word) => BROWSERS.includes(word));
const wanted = (name) => words.includes(name) || words.length === builds.length;

console.log(
  `${cpus().length} × ${cpus()[0].model}, Node.js ${process.version}. Medians, with the quartiles in brackets.`,
);
for (const [name, section] of Object.entries(inNode)) {
  if (!wanted(name)) continue;
  console.log(`\n${name}`);
  await section();
}
for (const [name, section] of Object.entries(inBrowsers)) {
  for (const build of wanted(name) ? (builds.length > 0 ? builds : BROWSERS) : []) {
    console.log(`\n${name}, ${build}`);
    await section(build);
  }
}
