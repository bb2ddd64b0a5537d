// What a visitor asked for, whether they reached the gate itself or a proxy did so for them.
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { TLSSocket } from 'node:tls';
import type { Incoming } from '../server/identify.ts';
import type { Proxies } from './proxies.ts';
import { isHost } from './proxy/message.ts';

export interface Asked extends Incoming {
  headers: IncomingHttpHeaders;
  address(): string;
  /** The start of the path that a proxy has removed, with no slash at its end. It is empty if there is none. */
  prefix: string;
  /** The port that the visitor connected to, where a proxy names it. */
  port?: string;
}

/** It goes into links, so it has no dot segment, escape or second slash that could lead elsewhere. */
const PREFIX = /^(\/[\w~-][\w.~-]*)+\/?$/;

/** The nearest proxy's entry. Those before it may be the visitor's. */
const lastOf = (field: string | string[] = '') => String(field).split(',').at(-1)?.trim() ?? '';

export const pathOf = (target: string): string => target.split('?', 1)[0] ?? '';

export const queryOf = (target: string): URLSearchParams =>
  new URLSearchParams(target.slice(pathOf(target).length));

export const wantsPage = ({ headers }: Asked): boolean => headers.accept?.includes('text/html') ?? false;

/** The request as it came from `peer`. */
export function askedBy(
  peer: string,
  request: IncomingMessage,
  { method, target, host }: Pick<Incoming, 'method' | 'target' | 'host'>,
): Asked {
  const { headers, socket } = request;
  const { authorization } = headers;
  const secure = socket instanceof TLSSocket;
  return { request, headers, method, target, authorization, host, secure, prefix: '', address: () => peer };
}

/** The same by the word of the proxy that sent it. */
export function asForwarded(asked: Asked, proxies: Proxies): Asked {
  const [proto = '', host = '', prefix = '', port = ''] = ['proto', 'host', 'prefix', 'port'].map((name) =>
    lastOf(asked.headers[`x-forwarded-${name}`]),
  );
  const visitor = proxies.visitorBehind(asked.address(), asked.headers['x-forwarded-for']);
  return {
    ...asked,
    address: () => visitor,
    secure: /^https?$/.test(proto) ? proto === 'https' : asked.secure,
    host: isHost(host) ? host : asked.host,
    prefix: PREFIX.test(prefix) ? prefix.replace(/\/$/, '') : '',
    port: /^[1-9]\d{0,4}$/.test(port) && Number(port) <= 65535 ? port : undefined,
  };
}
