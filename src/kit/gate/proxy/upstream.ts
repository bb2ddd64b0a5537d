// Passes a request on to the app, and its response back. Both bodies stream, at the pace of the slower side.
import type { IncomingMessage, ServerResponse } from 'node:http';
import { type Duplex, PassThrough } from 'node:stream';
import { TLSSocket } from 'node:tls';
import type { Dispatcher } from 'undici';
import { isPreflight } from '../../server/preflight.ts';
import { wantsPage } from '../asked.ts';
import { logFault } from '../log.ts';
import { type Pages, textReply } from '../pages/pages.ts';
import type { GateConfig } from '../settings/schema.ts';
import type { Admitted, Backend } from './admitted.ts';
import { answer } from './answer.ts';
import { createConnections } from './connections.ts';
import { createHeadersForApp, headersForVisitor, maxForwards } from './headers.ts';
import { hasBody } from './message.ts';
import { addressToApp, locationForVisitor } from './own-host.ts';

const TIMEOUTS = ['UND_ERR_HEADERS_TIMEOUT', 'UND_ERR_CONNECT_TIMEOUT', 'ETIMEDOUT'];
/** The app closed a kept connection just as the request went out. */
const CLOSED = ['UND_ERR_SOCKET', 'ECONNRESET', 'EPIPE'];
const REPEATABLE = ['GET', 'HEAD', 'OPTIONS'];
const NOTHING = Buffer.alloc(0);

type Fields = Parameters<typeof headersForVisitor>[2];

/** A system error's code says it all, and undici's own codes say little. */
const causeOf = (code: string, message: string) => (code && !/^(UND|HPE)_/.test(code) ? code : message);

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

/** A broken connection is the only way to say that a body is not whole. Without chunks, a mere close would not do. */
function breakOff(response: ServerResponse): void {
  const { socket, chunkedEncoding } = response;
  if (!socket || chunkedEncoding || socket instanceof TLSSocket) response.destroy();
  else socket.resetAndDestroy();
}

export function createUpstream(address: string, config: GateConfig, pages: Pages): Backend {
  const { upstreamTimeout = 60, rewriteHost, userHeader } = config;
  const connections = createConnections(address, upstreamTimeout);
  const { url } = connections;
  const headersForApp = createHeadersForApp(userHeader, rewriteHost ? url.host : undefined);

  function forward(admitted: Admitted, mayRepeat: boolean): void {
    const { request, response, asked, verdict, upgrade } = admitted;
    const connection = connections.take();
    const isUpload = hasBody(request);
    let wasSent = false;
    let endsByClosing = false;
    // Anybody can send a preflight, and some apps answer OPTIONS as they do GET.
    const withholdsBody = verdict.outcome === 'guest' && !verdict.bypassed && isPreflight(request);
    let exchange: Dispatcher.DispatchController | undefined;
    const leave = () => response.writableFinished || exchange?.abort(new Error('The visitor left'));
    response.on('close', leave);

    const handler: Dispatcher.DispatchHandler = {
      onRequestStart(controller) {
        exchange = controller;
        wasSent = true;
        connection.socket?.expectResponse();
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
        // An app that closes on an upload that it has refused cannot help resetting the connection.
        endsByClosing =
          !fields['content-length'] && !fields['transfer-encoding'] && !(isUpload && status >= 400);
        if (withholdsBody) fields['content-length'] = '0';
        if (status === 204) fields['content-length'] = undefined;
        if (rewriteHost && typeof fields.location === 'string')
          fields.location = locationForVisitor(fields.location, asked, url);
        response.writeHead(status, headersForVisitor(verdict, status, fields, wantsPage(asked)));
        // These may name the length of a body that they do not have, which undici then misses.
        if (status === 204 || status === 304) response.end();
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
        if (endsByClosing && connection.socket?.wasReset) return fail(new Error('it broke off a response'));
        connections.release(connection);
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
      logFault(`The app at ${address} failed: ${isSlow ? 'no answer in time' : causeOf(code, message)}`);
      if (response.headersSent) breakOff(response);
      else
        answer(response, pages(isSlow ? 'timeout' : wasSent ? 'bad_answer' : 'unreachable', asked), verdict);
    }

    const headers = headersForApp(admitted);
    if (rewriteHost) addressToApp(headers, asked, url);
    const options = {
      path: asked.target,
      method: asked.method,
      headers,
      servername: url.hostname,
      body: isUpload ? bodyOf(request) : null,
      upgrade: upgrade && 'websocket',
    };
    connection.client.dispatch(options, handler);
  }

  return {
    serve(admitted) {
      const { request, response, verdict } = admitted;
      // RFC 9110 §7.6.2: the gate is then the last recipient.
      if (maxForwards(request) === 0)
        answer(response, textReply(request.method === 'OPTIONS' ? 200 : 501), verdict);
      else forward(admitted, REPEATABLE.includes(request.method ?? '') && !hasBody(request));
    },
  };
}
