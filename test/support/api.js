import { reply, serve } from './site.js';

/** An API that any page may call, and that takes `token` in a header. It logs that header as `key`. */
export async function serveApi({
  field = 'authorization',
  token = 'Bearer secret',
  refusal = 401,
  routes,
  ...place
} = {}) {
  function answer(request, response) {
    site.log.at(-1).key = request.headers[field];
    response.setHeader('access-control-allow-origin', '*');
    response.setHeader(
      'access-control-allow-headers',
      request.headers['access-control-request-headers'] ?? '*',
    );
    if (request.method === 'OPTIONS') return response.writeHead(204).end();
    if (request.headers[field] === token) return reply(request, response, 200, 'orders');
    if (refusal === 401)
      response.setHeader('www-authenticate', `${token.startsWith('Basic') ? 'Basic' : 'Bearer'} realm="API"`);
    reply(request, response, refusal, 'denied');
  }
  const site = await serve({ '/': answer, ...routes }, { host: 'api.example.test', ...place });
  return site;
}

export const savedToken = ({ origin }, more) => ({
  origin,
  proxy: false,
  kind: 'token',
  name: 'Orders',
  username: '',
  password: 'secret',
  automatic: false,
  ...more,
});
