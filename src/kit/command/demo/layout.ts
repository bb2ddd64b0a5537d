import style from './style.css?raw';

export const DEMO_LOGIN = { username: 'demo', password: 'vestibule' };

export const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

export const HOW_TO_LOG_IN = `<p class="login">Click Vestibule in the toolbar, or press <kbd>Alt</kbd> <kbd>Shift</kbd> <kbd>L</kbd>.
Log in as <b>${DEMO_LOGIN.username}</b> with the password <b>${DEMO_LOGIN.password}</b>.</p>`;

export const layout = (title: string, user: string | undefined, content: string): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<link rel="icon" href="data:,">
<title>${title} · Harbour Library</title>
<style>${style}</style>
<header>
  <a class="brand" href="/portal/">Harbour Library</a>
  <span class="who ${user ? 'member' : ''}">${user ? `Logged in as ${escapeHtml(user)}` : 'Guest'}</span>
</header>
<main>
  <h1>${title}</h1>
  ${content}
</main>
<footer>A demo site for Vestibule. It has no login form, no cookie and no script.</footer>
</html>`;
