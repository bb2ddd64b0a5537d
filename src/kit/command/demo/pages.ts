// The portal follows RFC 8053 §5.1; the front desk is the members-only site of §5.2.
import {
  basic,
  createAuth,
  createVerifier,
  digest,
  type Guard,
  mutual,
  type ServerScheme,
  sameSecret,
} from '../../server/index.ts';
import { home } from './home.ts';
import { impostor } from './impostor.ts';
import { DEMO_LOGIN, escapeHtml, HOW_TO_LOG_IN, layout } from './layout.ts';

export interface DemoPage {
  guard: Guard<string | undefined>;
  render(user: string | undefined, form: URLSearchParams): string;
}

const paragraph = (text: string) => `<p>${text}</p>`;
const BACK = '<p><a href="/portal/">Back to the portal</a></p>';

function page(guard: DemoPage['guard'], title: string, content: string | DemoPage['render']): DemoPage {
  return {
    guard,
    render: (user, form) =>
      layout(title, user, (typeof content === 'string' ? content : content(user, form)) + BACK),
  };
}

/** The demo's pages, by path or by method and path. */
export async function demoPages(origin: string): Promise<Map<string, DemoPage>> {
  const { username, password } = DEMO_LOGIN;
  const refusal = () =>
    layout('For members', undefined, paragraph('This page needs a login.') + HOW_TO_LOG_IN + BACK);
  const realm = (name: string, scheme: ServerScheme<string>) =>
    createAuth({ realm: name, schemes: [scheme], page: refusal });
  const byPassword = basic((name, given) => name === username && sameSecret(given, password) && name);
  const verifier = await createVerifier({ username, password, realm: 'Rare books', authScope: origin });

  const portal = realm('Library members', byPassword);
  const desk = realm('Front desk', byPassword);
  const reading = realm(
    'Reading room',
    digest((name) => name === username && { user: name, password }),
  );
  const rare = realm(
    'Rare books',
    mutual((name) => name === username && { user: name, verifier }, { origin, path: ['/mutual/'] }),
  );
  const fake = realm('Rare books online', await impostor(origin, 'Rare books online'));
  const eitherWay = (member: string) => (user: string | undefined) =>
    user ? paragraph(member) : paragraph('Guests may look around.') + HOW_TO_LOG_IN;

  return new Map(
    Object.entries({
      '/portal/': {
        guard: portal.optional(),
        render: (user) => layout(user ? 'Welcome back' : 'Welcome', user, home(user)),
      },
      '/portal/loans': page(
        portal.required({ control: { authStyle: 'non-modal' } }),
        'Your loans',
        paragraph('<i>Moby-Dick</i> is due on Friday. <i>Persuasion</i> is ready to collect.'),
      ),
      '/portal/request': page(
        portal.optional(),
        'Request a book',
        `<form method="post"><label>Title <input name="title" value="Treasure Island"></label> <button>Request</button></form>${HOW_TO_LOG_IN}`,
      ),
      'POST /portal/request': page(
        portal.required({ control: { authStyle: 'modal', locationWhenLogout: '/portal/goodbye' } }),
        'Requested',
        (_user, form) =>
          paragraph(
            `We will keep <i>${escapeHtml(form.get('title') ?? '')}</i> for you. Log out now, and you go to a goodbye page; the form is not sent again.`,
          ),
      ),
      '/portal/archive': page(
        portal.required({ control: { locationWhenUnauthenticated: '/portal/rules' } }),
        'The archive',
        paragraph('Tide tables, 1851 to the present.'),
      ),
      '/portal/rules': page(
        portal.optional({ control: { noAuth: true } }),
        'House rules',
        paragraph(
          `Pencils only, and no food. The toolbar offers no login here: <a href="/portal/enter">accept the rules and log in</a> as <b>${username}</b> with the password <b>${password}</b>.`,
        ),
      ),
      '/portal/enter': page(
        portal.required({ control: { authStyle: 'modal' } }),
        'Come in',
        paragraph('<a href="/portal/archive">On to the archive</a>'),
      ),
      '/portal/logout': page(
        portal.optional({ control: { logoutTimeout: 0 } }),
        'Logged out',
        paragraph('If you were logged in, that has now ended.'),
      ),
      '/portal/goodbye': page(portal.optional(), 'Goodbye', paragraph('Thank you for your visit.')),
      '/desk/': page(
        desk.required({
          control: {
            authStyle: 'non-modal',
            username,
            logoutTimeout: 30,
            locationWhenLogout: '/portal/goodbye',
          },
        }),
        'Front desk',
        paragraph('The toolbar counts down from 30 seconds. A reload starts it afresh.'),
      ),
      '/plain/': page(
        realm('Old catalogue', byPassword).required(),
        'The old catalogue',
        paragraph('The browser has no logout for this. The toolbar does.'),
      ),
      '/digest/': page(reading.optional(), 'Reading room', eitherWay('Your seat is by the window.')),
      '/mutual/': page(
        rare.required(),
        'Rare books',
        paragraph('The toolbar says “server verified”, and your password never left the browser.'),
      ),
      '/impostor/': page(
        fake.required(),
        'Please confirm your card number',
        paragraph('Vestibule never lets this page through.'),
      ),
    } satisfies Record<string, DemoPage>),
  );
}
