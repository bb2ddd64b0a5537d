// All that the gate says to a visitor by itself.

export interface Notice {
  status: number;
  title: string;
  /** What happened, and the next step. */
  message: string;
  /** For the site's owner: the setting that changes it. */
  hint?: string;
  /** The buttons, the likeliest first. */
  actions?: Action[];
}

export type Action = 'login' | 'loginAgain' | 'logout' | 'retry' | 'home';

export const NOTICES = {
  logged_in: { status: 303, title: 'You are logged in', message: 'You can go on to the site.' },
  logout: {
    status: 200,
    title: 'One more step to log out',
    message: 'Your browser still has your password. Close all its windows to make it forget.',
    actions: ['loginAgain', 'home'],
  },
  confirm_logout: {
    status: 200,
    title: 'Log out?',
    message: 'A link led you here, and nothing has changed yet.',
    actions: ['logout', 'home'],
  },
  bad_request: {
    status: 400,
    title: 'This login is for another address',
    message: 'It was made for another page than the one requested. Load the page again.',
    hint: 'A proxy that removes the start of the path must name it in X-Forwarded-Prefix.',
    actions: ['retry'],
  },
  bad_path: {
    status: 400,
    title: 'This address cannot be used',
    message: 'The address is not a plain path. Check it for mistakes.',
    actions: ['home'],
  },
  unauthorized: {
    status: 401,
    title: 'Please log in',
    message: 'This page is for members. You need your username and password.',
    actions: ['login', 'home'],
  },
  read_only: {
    status: 401,
    title: 'Please log in',
    message: 'Guests can only read here. Log in, and then try again.',
    hint: 'A rule with "methods" lets guests do more.',
    actions: ['login', 'home'],
  },
  forbidden: {
    status: 403,
    title: 'This page is not for your account',
    message: 'Log out to use another account, or ask the site’s owner for access.',
    actions: ['home', 'logout'],
  },
  cross_origin: {
    status: 403,
    title: 'Another site sent this request',
    message:
      'It would have acted in your name, so nothing was changed. If you meant it, do it from this site.',
    hint: '--trusted-origins lists the other origins that may send such requests.',
    actions: ['home'],
  },
  unlisted_proxy: {
    status: 403,
    title: 'This site is not set up yet',
    message: 'The request came through a proxy that the site does not know. Tell the site’s owner.',
    hint: 'Name the proxy’s address in --trusted-proxies.',
  },
  outside_link: {
    status: 403,
    title: 'This file is not shared',
    message: 'It lies outside the site’s folder. Ask the site’s owner for it.',
    hint: '--allow-outside-links serves such files.',
    actions: ['home'],
  },
  not_found: {
    status: 404,
    title: 'There is no such page',
    message: 'Check the address for mistakes.',
    actions: ['home'],
  },
  bad_method: {
    status: 405,
    title: 'This request cannot be served',
    message: 'Open this address as a page.',
  },
  too_many_attempts: {
    status: 429,
    title: 'Too many failed logins',
    message: 'This login is paused after too many wrong passwords. Wait a few minutes, and then try again.',
    actions: ['retry'],
  },
  unreachable: {
    status: 502,
    title: 'The site cannot be reached',
    message: 'It may be restarting. Try again in a moment, and tell the site’s owner if this goes on.',
    actions: ['retry'],
  },
  bad_answer: {
    status: 502,
    title: 'The site gave no usable answer',
    message: 'It may have acted on your request all the same. Tell the site’s owner if this goes on.',
    actions: ['retry'],
  },
  unavailable: {
    status: 503,
    title: 'Logins cannot be checked just now',
    message: 'Your password is not at fault. Try again in a moment.',
    actions: ['retry'],
  },
  timeout: {
    status: 504,
    title: 'The site did not answer in time',
    message: 'It may be busy, and may still act on your request. Try again in a moment.',
    actions: ['retry'],
  },
} satisfies Record<string, Notice>;

export type NoticeCode = keyof typeof NOTICES;

export const isNoticeCode = (text: unknown): text is NoticeCode =>
  typeof text === 'string' && Object.hasOwn(NOTICES, text);
