import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';

const open = new Set();
const usedPorts = new Set();

export const PIXEL = Buffer.from('R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7', 'base64');

export const basicHeader = (username, password) =>
  `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
export const ALICE = basicHeader('alice', 'wonder');

/** Answers as suits the request: a pixel, plain text for a fetch, or a page whose title and body are `text`. */
export function reply(request, response, status, text, html = '') {
  if (!response.hasHeader('cache-control')) response.setHeader('cache-control', 'no-store');
  if (request.url.includes('.gif') && status === 200)
    return response.writeHead(200, { 'content-type': 'image/gif' }).end(PIXEL);
  if (!request.headers.accept?.includes('text/html'))
    return response.writeHead(status, { 'content-type': 'text/plain' }).end(Buffer.from(text));
  const page = `<!doctype html><link rel="icon" href="data:,"><title>${text}</title><p>${text}</p>${html}`;
  response.writeHead(status, { 'content-type': 'text/html; charset=utf-8' }).end(Buffer.from(page));
}

export const publicPage =
  (html = '', text = 'public') =>
  (request, response) =>
    reply(request, response, 200, text, html);

/** A Basic realm, written apart from the site kit. `control` may be a function of the request. */
export function basicRealm({
  realm = 'Members',
  optional = false,
  control,
  users = { alice: 'wonder' },
  html = '',
  guestHtml = '',
  forbidden = [],
  member,
} = {}) {
  return (request, response) => {
    const { authorization } = request.headers;
    const params = typeof control === 'function' ? control(request) : control;
    if (params) response.setHeader('authentication-control', `Basic realm="${realm}", ${params}`);
    const name = Object.keys(users).find((each) => authorization === basicHeader(each, users[each]));
    if (forbidden.includes(name)) return reply(request, response, 403, `forbidden for ${name}`);
    if (name)
      return member
        ? member(request, response)
        : reply(request, response, 200, `hello ${name}${request.body ? ` ${request.body}` : ''}`, html);
    const guest = optional && !authorization;
    response.setHeader(guest ? 'optional-www-authenticate' : 'www-authenticate', `Basic realm="${realm}"`);
    reply(request, response, guest ? 200 : 401, guest ? 'guest' : 'denied', guestHtml);
  };
}

/** A route of the site kit that greets as `basicRealm` does. */
export const guarded =
  (guard, html = '') =>
  (request, response) =>
    guard(request, response, (error) => {
      if (error) throw error;
      reply(
        request,
        response,
        200,
        request.user ? `hello ${request.user}${request.body ? ` ${request.body}` : ''}` : 'guest',
        html,
      );
    });

export const deniedPage = () =>
  '<!doctype html><link rel="icon" href="data:,"><title>denied</title><p>denied</p>';

/** Serves routes, by longest path prefix, on a port of its own, and logs what it receives. */
export async function serve(routes = {}, { host = '127.0.0.1', tls, port: wanted = 0 } = {}) {
  const log = [];
  async function handle(request, response) {
    request.body = '';
    for await (const chunk of request) request.body += chunk;
    const { method, url: path, headers, body } = request;
    if (path === '/favicon.ico' && !routes[path]) return response.writeHead(204).end();
    const entry = {
      method,
      path,
      body,
      host: headers.host,
      authorization: headers.authorization,
      cookie: headers.cookie,
      proxyAuthorization: headers['proxy-authorization'],
    };
    log.push(entry);
    response.on('finish', () => Object.assign(entry, { status: response.statusCode }));
    const [prefix] = Object.keys(routes)
      .filter((each) => path.startsWith(each))
      .sort((a, b) => b.length - a.length);
    (routes[prefix] ?? publicPage())(request, response);
  }

  const server = tls ? createSecureServer(tls, handle) : createServer(handle);
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  const stop = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  // A browser remembers things per origin, so no test gets the port of an earlier one.
  await listen(wanted);
  while (!wanted && usedPorts.has(server.address().port)) await stop().then(() => listen(0));
  const { port } = server.address();
  usedPorts.add(port);
  const origin = `${tls ? 'https' : 'http'}://${host}:${port}`;

  const site = {
    server,
    routes,
    log,
    port,
    origin,
    stop,
    url: (path) => origin + path,
    restart: () => listen(port),
    /** The Authorization headers of the requests for a path, in order. */
    sentTo: (path) => log.filter((entry) => entry.path === path).map(({ authorization }) => authorization),
    signed: () => log.filter(({ authorization }) => authorization),
    forget: () => log.splice(0),
  };
  open.add(site);
  return site;
}

/** How many requests the open sites have received. */
export const requestCount = () => [...open].reduce((sum, { log }) => sum + log.length, 0);

export async function closeSites() {
  await Promise.all([...open].map((site) => site.stop()));
  open.clear();
}

/** A saved login for a site, which is used automatically. */
export const savedLogin = ({ origin }, more) => ({
  origin,
  proxy: false,
  username: 'alice',
  password: 'wonder',
  automatic: true,
  ...more,
});
