// The connections to the app. Each carries one request at a time, so that what happens to it is that request's.
import { buildConnector, Client } from 'undici';
import { SettingError } from '../settings/setting-error.ts';
import { type AppSocket, adaptSocket } from './app-socket.ts';

const CONNECT_TIME = 10_000;
const MAX_IDLE = 512;

export interface Connection {
  client: Client;
  socket?: AppSocket;
}

export interface Connections {
  /** The app's own origin. On a Unix socket it is that of localhost. */
  url: URL;
  take(): Connection;
  /** For a connection whose response came whole. */
  release(connection: Connection): void;
}

function readAddress(upstream: string): { url: URL; socketPath?: string } {
  const socketPath = /^unix:(.+)/.exec(upstream)?.[1];
  const url = URL.parse(socketPath ? 'http://localhost' : upstream);
  // A path here would be joined to the visitor's, and the app would get another than the one that was judged.
  if (url && /^https?:$/.test(url.protocol) && url.href === `${url.origin}/`) return { url, socketPath };
  throw new SettingError(
    'upstream',
    '--upstream must be an http or https address with no path and no password, such as http://127.0.0.1:3000, or a socket, such as unix:/run/app.sock',
  );
}

export function createConnections(upstream: string, seconds: number): Connections {
  const { url, socketPath } = readAddress(upstream);
  const connect = buildConnector({ timeout: Math.min(CONNECT_TIME, seconds * 1000), socketPath });
  const idle: Connection[] = [];

  function create(): Connection {
    const connection: Connection = {
      client: new Client(url.origin, {
        // With a server name, undici would check the app's certificate against the visitor's Host.
        connect: (options, done) =>
          connect({ ...options, servername: undefined }, (...result) => {
            if (result[1]) connection.socket = adaptSocket(result[1], !socketPath);
            done(...result);
          }),
        headersTimeout: seconds * 1000,
        // An event stream may be silent for as long as it likes.
        bodyTimeout: 0,
        maxHeaderSize: 64 * 1024,
      }),
    };
    return connection;
  }

  return {
    url,
    take: () => idle.pop() ?? create(),
    release(connection) {
      if (idle.length < MAX_IDLE) idle.push(connection);
      else connection.client.close(() => {});
    },
  };
}
