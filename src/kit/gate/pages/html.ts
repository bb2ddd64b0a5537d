// The gate's own page. It loads nothing, and runs one script, on the logout page.
import { hash } from 'node:crypto';
import style from './style.css?raw';

export interface PageText {
  /** The realm. */
  site: string;
  host: string;
  title: string;
  message: string;
  hint?: string;
  links: { label: string; href: string }[];
  /** For the logout page: the address that makes the browser forget, and the owner's page to show afterwards. */
  logout?: { forget: string; goodbye?: string };
}

/**
 * Chromium and Firefox replace their login with the one that a script gives, and drop that one too when it gets a
 * 401. They open no dialog for it. Until that has happened, the page does not say that the member is logged out.
 */
const LOGOUT_SCRIPT = `
const main = document.querySelector('main');
const { forget, goodbye } = main.dataset;
const request = new XMLHttpRequest();
main.ariaBusy = 'true';
request.open('GET', location.origin + forget, true, 'logout', 'logout');
request.timeout = 10000;
request.onloadend = () => {
  if (request.status === 401 && goodbye) return location.replace(goodbye);
  main.ariaBusy = null;
  if (request.status !== 401) return;
  delete main.dataset.forget;
  const heading = main.querySelector('h1');
  document.title = document.title.replace(heading.textContent, 'You are logged out');
  heading.textContent = 'You are logged out';
  main.querySelector('p').textContent = 'This browser no longer sends your password to this site.';
};
request.send();
`;

const sourceOf = (text: string) => `'sha256-${hash('sha256', text, 'base64')}'`;

export const CONTENT_POLICY = [
  "default-src 'none'",
  `style-src ${sourceOf(style)}`,
  `script-src ${sourceOf(LOGOUT_SCRIPT)}`,
  "connect-src 'self'",
  'img-src data:',
  "base-uri 'none'",
  "frame-ancestors 'self'",
].join('; ');

export const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

export function pageOf({ site, host, title, message, hint, links, logout }: PageText): string {
  const data = Object.entries(logout ?? {}).map(([name, value]) =>
    value ? ` data-${name}="${escapeHtml(value)}"` : '',
  );
  const buttons = links.map(({ label, href }) => `<a href="${escapeHtml(href)}">${label}</a>`);
  const note = hint && escapeHtml(hint).replace(/--[a-z-]+/, '<code>$&</code>');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<title>${title} · ${escapeHtml(site || host)}</title>
<style>${style}</style>
<main aria-live="polite"${data.join('')}>
<header><b>${escapeHtml(site)}</b> ${escapeHtml(host)}</header>
<h1>${title}</h1>
<p>${message}</p>
<nav>${buttons.join('')}</nav>
${note ? `<footer>For the site’s owner: ${note}</footer>` : ''}
</main>
${logout ? `<script>${LOGOUT_SCRIPT}</script>` : ''}
</html>
`;
}
