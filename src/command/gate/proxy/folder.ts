// Serves a folder in the place of an app.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import { sep } from 'node:path';
import serveStatic from 'serve-static';
import { SettingError } from '../setting-error.ts';
import type { Backend } from './admitted.ts';
import { headersForVisitor } from './headers.ts';

const INDEX = 'index.html';

/** `secrets` are the gate's own files, which no visitor may fetch. */
export function createFolder(path: string, secrets: string[]): Backend {
  if (!existsSync(path) || !statSync(path).isDirectory())
    throw new SettingError('static', `--static must be a folder, and ${path} is none`);
  const root = realpathSync(path);
  for (const secret of secrets) {
    const inside = `${root.replace(/[\\/]$/, '')}${sep}`;
    const real = realpathSync(secret);
    if (real.startsWith(inside) && !real.slice(inside.length - 1).includes(`${sep}.`))
      throw new SettingError(
        'static',
        `${secret} is inside ${path}, where visitors could fetch it. Move it out`,
      );
  }
  const send = serveStatic(path, {
    index: INDEX,
    dotfiles: 'ignore',
    cacheControl: false,
    fallthrough: false,
  });

  return {
    aliases: (asked) => (asked.endsWith('/') ? [asked + INDEX] : []),
    serve({ request, response, target, verdict }) {
      const own = headersForVisitor(verdict, 200, { 'cache-control': 'no-cache' });
      const begin = () => {
        for (let index = 0; index < own.length; index += 2)
          response.appendHeader(own[index] as string, own[index + 1] as string);
      };
      begin();
      request.url = target;
      send(request, response, (error) => {
        if (response.headersSent) return void response.destroy();
        const { statusCode = 404, headers = {} } = (error ?? {}) as { statusCode?: number; headers?: object };
        for (const name of response.getHeaderNames()) response.removeHeader(name);
        begin();
        response.writeHead(statusCode, { ...headers, 'content-type': 'text/plain' });
        response.end(Buffer.from(`${STATUS_CODES[statusCode]}\n`));
      });
    },
  };
}
