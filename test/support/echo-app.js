// An application for the gate to stand in front of. It says what it received.
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { createServer as createSecureServer, request as secureRequest } from 'node:https';
import { connect } from 'node:net';
import { WebSocketServer } from 'ws';

const ROUTES = {
  '/events': (response) =>
    response.writeHead(200, { 'content-type': 'text/event-stream' }).write('data: one\n\n'),
  '/asset': (response) =>
    response.writeHead(200, { 'cache-control': 'public, max-age=31536000, immutable' }).end(),
  '/denied': (response) => response.writeHead(401).end('denied'),
};

/** It listens on loopback, or at `socketPath`. `routes` may be added to. A route gets the response and the request. */
export async function startApp(tls, socketPath) {
  const routes = { ...ROUTES };
  const seen = [];
  async function handle(request, response) {
    const { method, url, headers } = request;
    const entry = { method, url, headers, size: 0, closed: false };
    seen.push(entry);
    response.on('close', () => Object.assign(entry, { closed: true }));
    if (routes[url]) return routes[url](response, request);
    request.on('data', ({ length }) => Object.assign(entry, { size: entry.size + length }));
    request.on('end', () => response.end(JSON.stringify(entry)));
  }
  const server = tls ? createSecureServer(tls, handle) : createServer({ maxHeaderSize: 100_000 }, handle);
  new WebSocketServer({ server }).on('connection', (socket, { method, url, headers }) => {
    const entry = { method, url, headers, closed: false };
    seen.push(entry);
    socket.on('message', (text) => socket.send(`${headers['remote-user']}: ${text}`));
    socket.on('close', () => Object.assign(entry, { closed: true }));
  });
  await once(socketPath ? server.listen(socketPath) : server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  return {
    port,
    origin: `http${tls ? 's' : ''}://127.0.0.1:${port}`,
    routes,
    seen,
    stop: () => server.close().closeAllConnections(),
  };
}

/** Begins a request whose path is sent exactly as it is written. With `ca` it is https. */
export const begin = (options) =>
  (options.ca ? secureRequest : request)({ host: '127.0.0.1', agent: false, ...options }).on(
    'error',
    () => {},
  );

export async function exchange({ body, ...options }) {
  const [response] = await once(begin(options).end(body), 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  return { status: response.statusCode, headers: response.headers, text };
}

/** Sends bytes, and gives all that comes back until the connection closes. */
export async function rawExchange(port, text) {
  const socket = connect(port, '127.0.0.1');
  let received = '';
  socket
    .on('error', () => {})
    .on('data', (chunk) => {
      received += chunk.toString('latin1');
    });
  socket.write(text.replaceAll('\n', '\r\n'), 'latin1');
  await new Promise((resolve) => socket.on('close', resolve));
  return received;
}

/** The status of the answer to a WebSocket handshake. */
export async function handshake({ headers, ...options }) {
  const key = { 'sec-websocket-key': 'AAAAAAAAAAAAAAAAAAAAAA==', 'sec-websocket-version': 13 };
  const request = begin({
    ...options,
    headers: { connection: 'Upgrade', upgrade: 'websocket', ...key, ...headers },
  }).end();
  const [response] = await Promise.race([once(request, 'upgrade'), once(request, 'response')]);
  response.socket.destroy();
  return response.statusCode;
}
