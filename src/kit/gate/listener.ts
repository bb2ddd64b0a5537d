// The gate's HTTP server: its connections, upgrades and time limits, and how it stops.
import { createServer, type IncomingMessage, type Server, ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Pair } from './certificate.ts';
import { hasBody, isWebSocket } from './proxy/message.ts';

/** How long a visitor may be silent in the middle of an upload. The upload itself may take any time. */
const UPLOAD_SILENCE = 120_000;

const MAX_PIPELINED = 100;
const MAX_HEADER_LINES = 256;

const OPTIONS = {
  maxHeaderSize: 64 * 1024,
  // TCP's own probes find a visitor who vanished while a WebSocket or an event stream was silent.
  keepAlive: true,
  keepAliveInitialDelay: 60_000,
  requestTimeout: 0,
  headersTimeout: 60_000,
  // Longer than the usual proxies and load balancers keep a connection, so that they are the ones to close it.
  keepAliveTimeout: 125_000,
};

export interface Listener {
  server: Server;
  /** Takes no more connections, and closes all when the requests in flight are done or the time is up. */
  drain(milliseconds: number): Promise<void>;
}

interface Traffic {
  /** That of the request in flight. */
  response?: ServerResponse;
  /** How many requests wait behind it. */
  pipelined: number;
}

type Handle = (request: IncomingMessage, response: ServerResponse, upgrade?: Buffer) => void;

const hasTooManyLines = ({ rawHeaders }: IncomingMessage) => rawHeaders.length > 2 * MAX_HEADER_LINES;

/** The request's head once more, as that of an ordinary request. */
function withoutUpgrade({ method, url, httpVersion, rawHeaders }: IncomingMessage): Buffer {
  const lines = rawHeaders.flatMap((name, index) =>
    index % 2 || /^upgrade$/i.test(name) ? [] : `${name}: ${rawHeaders[index + 1]}\r\n`,
  );
  return Buffer.from(
    `${method} ${url} HTTP/${httpVersion}\r\n${lines.join('')}Connection: close\r\n\r\n`,
    'latin1',
  );
}

/** `inFront`: visitors reach it, with uploads and WebSockets. */
export function createListener(handle: Handle, inFront: boolean, tls?: Pair): Listener {
  // Any other protocol than WebSocket, such as h2c, would carry requests to the app that no rule has seen.
  const options = {
    ...OPTIONS,
    shouldUpgradeCallback: (request: IncomingMessage) => inFront && isWebSocket(request),
  };
  const server = tls ? createSecureServer({ ...options, ...tls }) : createServer(options);
  // Node.js drops the lines beyond this in silence, so a head that reaches it is refused.
  server.maxHeadersCount = MAX_HEADER_LINES + 1;
  const sockets = new Set<Socket>();
  // An entry lasts as long as its connection. One that came and went with each request would burden the collector.
  const traffic = new Map<Socket, Traffic>();
  const inFlight = () => [...traffic.values()].flatMap(({ response }) => response ?? []);

  function trafficOn(socket: Socket): Traffic {
    const known = traffic.get(socket);
    if (known) return known;
    const fresh = { pipelined: 0 };
    if (!socket.destroyed)
      traffic.set(
        socket.once('close', () => traffic.delete(socket)),
        fresh,
      );
    return fresh;
  }

  server.on('connection', (socket: Socket) => {
    sockets.add(socket.once('close', () => sockets.delete(socket)));
  });

  /** A pipelined request is begun when the one before it is answered. If the visitor leaves first, it never is. */
  function awaitTurn(request: IncomingMessage, response: ServerResponse): void {
    const { socket } = request;
    const own = trafficOn(socket);
    if (++own.pipelined > MAX_PIPELINED) socket.destroy();
    response.once('socket', () => {
      own.pipelined--;
      queueMicrotask(() => begin(request, response));
    });
  }

  function begin(request: IncomingMessage, response: ServerResponse, upgrade?: Buffer): void {
    if (!response.socket) return void awaitTurn(request, response);
    if (hasTooManyLines(request)) {
      response.shouldKeepAlive = false;
      return void response.writeHead(431).end(`A request may have ${MAX_HEADER_LINES} header lines\n`);
    }
    const { socket } = request;
    const own = trafficOn(socket);
    own.response = response;
    response.on('close', () => {
      if (own.response === response) own.response = undefined;
    });
    // Node.js drops what it has read beyond a request that offers an upgrade, so no further request can be trusted.
    if (!server.listening || request.headers.upgrade) response.shouldKeepAlive = false;
    if (!request.complete && hasBody(request)) {
      socket.setTimeout(UPLOAD_SILENCE);
      request.once('end', () => response.writableFinished || socket.setTimeout(0));
    }
    handle(request, response, upgrade);
  }
  server.on('request', begin);

  /** Node.js gives these requests a bare socket, even while an earlier request's response still has it. */
  function onUpgrade(request: IncomingMessage, socket: Socket, rest: Buffer): void {
    socket.on('error', () => socket.destroy());
    const response = new ServerResponse(request);
    try {
      response.assignSocket(socket);
    } catch {
      socket.destroy();
      return;
    }
    if (request.method !== 'CONNECT' && !isWebSocket(request) && !hasTooManyLines(request)) {
      // Node.js 20 has no `shouldUpgradeCallback`, so there the request is parsed again.
      response.detachSocket(socket);
      socket.unshift(Buffer.concat([withoutUpgrade(request), rest]));
      server.emit(tls ? 'secureConnection' : 'connection', socket);
      return;
    }
    response.shouldKeepAlive = false;
    response.on('finish', () => socket.destroySoon());
    socket.on('drain', () => response.emit('drain')).on('end', () => socket.destroySoon());
    if (request.method === 'CONNECT') response.writeHead(501).end();
    else begin(request, response, rest);
  }
  if (inFront) server.on('checkContinue', begin).on('upgrade', onUpgrade).on('connect', onUpgrade);

  return {
    server,
    async drain(milliseconds) {
      server.close();
      for (const response of inFlight()) response.shouldKeepAlive = false;
      const until = Date.now() + milliseconds;
      do await sleep(50);
      while (inFlight().length > 0 && Date.now() < until);
      for (const socket of sockets) socket.destroy();
    },
  };
}
