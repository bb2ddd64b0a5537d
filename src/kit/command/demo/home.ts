import { HOW_TO_LOG_IN } from './layout.ts';

const cards = (items: [href: string, title: string, text: string, header: string][]) =>
  `<div class="cards">${items.map(([href, title, text, header]) => `<a class="card" href="${href}"><b>${title}</b><span>${text}</span><code>${header}</code></a>`).join('')}</div>`;

export const home = (user: string | undefined): string => `
<p>${user ? 'This is the same address that guests see, now served to you. Log out from the toolbar.' : 'You are browsing as a guest. This page offers a login with <code>Optional-WWW-Authenticate</code>.'}</p>
${user ? '' : HOW_TO_LOG_IN}
<h2>One login, each header at work</h2>
${cards([
  [
    '/portal/loans',
    'Your loans',
    'For members. Guests get a helpful page, not a dialog.',
    'auth-style=non-modal',
  ],
  [
    '/portal/request',
    'Request a book',
    'Send the form as a guest. It waits for your login.',
    'auth-style=modal<br>location-when-logout',
  ],
  [
    '/portal/archive',
    'The archive',
    'Guests read the house rules first.',
    'location-when-unauthenticated<br>no-auth',
  ],
  ['/portal/logout', 'Log out by link', 'The site ends the login itself.', 'logout-timeout=0'],
  [
    '/desk/',
    'Front desk',
    'Its own login, with the name filled in. It ends after 30 seconds, and Log out leads to a goodbye page.',
    'username, logout-timeout=30, location-when-logout',
  ],
  ['/plain/', 'The old catalogue', 'No new header: the browser asks, and Vestibule adds logout.', 'Basic'],
])}
<h2>Stronger schemes</h2>
${cards([
  ['/digest/', 'Reading room', 'An optional login that sends a hash, not the password.', 'Digest, SHA-256'],
  ['/mutual/', 'Rare books', 'The server proves that it knows your account.', 'Mutual'],
  ['/impostor/', 'An impostor', 'It takes any password, and is found out.', 'Mutual, with a false proof'],
])}`;
