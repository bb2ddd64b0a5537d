// Passes a request on to the app, and its response back. Both bodies stream, at the pace of the slower side.
import type { IncomingMessage } from 'node:http';
import { type Duplex, PassThrough } from 'node:stream';
import { buildConnector, type Dispatcher, Pool } from 'undici';
import { isPreflight } from '../../../server/preflight.ts';
import { logFault } from '../log.ts';
import { SettingError } from '../setting-error.ts';
import type { Admitted, Backend } from './admitted.ts';
import { answer } from './answer.ts';
import { headersForApp, headersForVisitor, maxForwards } from './headers.ts';
import { hasBody } from './message.ts';

const CONNECT_TIME = 10_000;
const TIMEOUTS = ['UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_CONNECT_TIMEOUT', 'ETIMEDOUT'];
/** The app closed a kept connection just as the request went out. */
const CLOSED = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];
const REPEATABLE = ['GET', 'HEAD', 'OPTIONS'];
const NOTHING = Buffer.alloc(0);

type Fields = Parameters<typeof headersForVisitor>[2];

function originOf(upstream: string): URL {
  const url = URL.parse(upstream);
  // A path here would be joined to the visitor's, and the app would get another than the one that was judged.
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return url;
  throw new SettingError(
    'upstream',
    '--upstream must be an http or https address with no path and no password, such as http://127.0.0.1:3000',
  );
}

/** undici destroys a body that the app does not wait for. The visitor must still get the app's answer. */
function bodyOf(request: IncomingMessage): PassThrough {
  const body = new PassThrough();
  body.on('error', () => {}).on('close', () => request.unpipe(body).resume());
  return request.pipe(body);
}

function tunnel({ request, verdict, upgrade, response }: Admitted, fields: Fields, app: Duplex): void {
  const { socket } = request;
  const headers = [
    'Connection',
    'Upgrade',
    'Upgrade',
    'websocket',
    ...headersForVisitor(verdict, 101, fields),
  ];
  const lines = headers.map((text, index) => text + (index % 2 ? '\r\n' : ': '));
  socket.write(`HTTP/1.1 101 Switching Protocols\r\n${lines.join('')}\r\n`, 'latin1');
  // From here on it is no request in flight, for a stopping gate to wait for.
  response.detachSocket(socket);
  response.emit('close');
  app.write(upgrade ?? NOTHING);
  app.on('error', () => socket.destroy()).pipe(socket);
  socket.on('close', () => app.destroy()).pipe(app);
  app.on('close', () => socket.destroySoon());
}

export function createUpstream(address: string, seconds = 60): Backend {
  const { origin, hostname } = originOf(address);
  const connect = buildConnector({ timeout: Math.min(CONNECT_TIME, seconds * 1000) });
  const pool = new Pool(origin, {
    // Else undici would check the app's certificate against the visitor's Host.
    connect: (options, done) => connect({ ...options, servername: undefined }, done),
    headersTimeout: seconds * 1000,
    // An event stream may be silent for as long as it likes.
    bodyTimeout: 0,
    maxHeaderSize: 64 * 1024,
  });

  function forward(admitted: Admitted, mayRepeat: boolean): void {
    const { request, response, target, verdict, upgrade } = admitted;
    // Anybody can send a preflight, and some apps answer OPTIONS as they do GET.
    const withholdsBody = verdict.outcome === 'guest' && !verdict.bypassed && isPreflight(request);
    let exchange: Dispatcher.DispatchController | undefined;
    const leave = () => response.writableFinished || exchange?.abort(new Error('The visitor left'));
    response.on('close', leave);

    const handler: Dispatcher.DispatchHandler = {
      onRequestStart(controller) {
        exchange = controller;
        if (request.socket.destroyed) leave();
      },
      onRequestUpgrade(_controller, _status, fields, app) {
        exchange = undefined;
        if (String(fields.upgrade).toLowerCase() === 'websocket' && !request.socket.destroyed)
          return tunnel(admitted, fields, app);
        app.destroy();
        fail(new Error('it switched to another protocol than WebSocket'));
      },
      onResponseStart(_controller, status, fields) {
        if (status < 200) return;
        if (String(fields['transfer-encoding'] ?? 'chunked').toLowerCase() !== 'chunked')
          throw new Error('it used another transfer coding than chunked');
        if (withholdsBody) fields['content-length'] = status === 204 ? undefined : '0';
        response.writeHead(status, headersForVisitor(verdict, status, fields));
        // A 304 may name the length of the body that it does not have, which undici then misses.
        if (status === 304) response.end();
        // The head of an event stream must not wait for the first event.
        else if (fields['content-length'] === undefined) response.write(NOTHING);
      },
      onResponseData(controller, chunk) {
        if (withholdsBody || response.write(chunk)) return;
        controller.pause();
        response.once('drain', () => controller.resume());
      },
      onResponseEnd() {
        exchange = undefined;
        response.end();
      },
      onResponseError(_controller, error) {
        exchange = undefined;
        fail(error);
      },
    };

    function fail({ code = '', message }: NodeJS.ErrnoException): void {
      if (request.socket.destroyed || response.writableEnded) return;
      if (mayRepeat && !response.headersSent && CLOSED.includes(code)) {
        forward(admitted, false);
        return;
      }
      const isSlow = TIMEOUTS.includes(code);
      logFault(`The app at ${origin} failed: ${isSlow ? 'no answer in time' : code || message}`);
      // A broken connection is the only way to say that a body is not whole.
      if (response.headersSent) response.destroy();
      else if (isSlow) answer(response, { status: 504, body: 'The app did not answer in time\n' }, verdict);
      else answer(response, { status: 502, body: 'The app cannot be reached\n' }, verdict);
    }

    const options = {
      ...{
        path: target,
        method: request.method ?? 'GET',
        headers: headersForApp(admitted),
        servername: hostname,
      },
      body: hasBody(request) ? bodyOf(request) : null,
      upgrade: upgrade && 'websocket',
    };
    pool.dispatch(options, handler);
  }

  return {
    serve(admitted) {
      const { request, response, verdict } = admitted;
      // RFC 9110 §7.6.2: the gate is then the last recipient.
      if (maxForwards(request) === 0)
        answer(response, { status: request.method === 'OPTIONS' ? 200 : 501, body: '' }, verdict);
      else forward(admitted, REPEATABLE.includes(request.method ?? '') && !hasBody(request));
    },
  };
}
