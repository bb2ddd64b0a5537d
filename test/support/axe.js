import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const SOURCE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** Runs in the page. */
async function check(scheme) {
  document.documentElement.style.colorScheme = scheme;
  const isDark = Number(/\d+/.exec(getComputedStyle(document.body).color)) > 128;
  if (isDark !== (scheme === 'dark')) return [`The page does not turn ${scheme}`];
  // Only the colours differ in the dark.
  const { violations } = await axe.run({
    resultTypes: ['violations'],
    ...(isDark && { runOnly: ['color-contrast', 'link-in-text-block'] }),
  });
  return violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html }) => `${scheme}, ${id}: ${html.slice(0, 120)}`),
  );
}

/** What axe-core finds on a screen, dark and light. */
export async function violationsOf(screen) {
  await screen.evaluate(SOURCE);
  return [...(await screen.evaluate(check, 'dark')), ...(await screen.evaluate(check, 'light'))];
}
