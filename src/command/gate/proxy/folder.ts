// Serves a folder in the place of an app.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { type ServerResponse, STATUS_CODES } from 'node:http';
import { join, sep } from 'node:path';
import serveStatic from 'serve-static';
import { logFault } from '../log.ts';
import { SettingError } from '../setting-error.ts';
import type { Backend } from './admitted.ts';
import { headersForVisitor } from './headers.ts';

const INDEX = 'index.html';
/** RFC 8615. The one name with a dot that is served. */
const WELL_KNOWN = '/.well-known';

function realPathOf(path: string): string | undefined {
  try {
    return realpathSync.native(path);
  } catch {
    return undefined;
  }
}

function isInPlainSight(file: string, folder: string): boolean {
  const inside = `${folder.replace(/[\\/]$/, '')}${sep}`;
  return file.startsWith(inside) && !file.slice(inside.length - 1).includes(`${sep}.`);
}

/** `secrets` are the gate's own files, which no visitor may fetch. */
export function createFolder(path: string, secrets: string[]): Backend {
  if (!existsSync(path) || !statSync(path).isDirectory())
    throw new SettingError('static', `--static must be a folder, and ${path} is none`);
  const root = realpathSync(path);
  for (const secret of secrets) {
    const real = realpathSync(secret);
    if ([root, join(root, WELL_KNOWN)].some((folder) => isInPlainSight(real, folder)))
      throw new SettingError(
        'static',
        `${secret} is inside ${path}, where visitors could fetch it. Move it out`,
      );
  }

  /** Links come and go, so the very file is looked at. By then the library takes no other answer than a hang-up. */
  function withholdSecrets(response: ServerResponse, file: string): void {
    const real = realPathOf(file);
    const secret = secrets.find((each) => realPathOf(each) === real);
    if (real === undefined || secret) response.destroy();
    if (real && secret)
      logFault(`A link in ${path} leads to ${secret}, which is not served. Remove the link`);
  }

  const senderFor = (folder: string) =>
    serveStatic(folder, {
      index: INDEX,
      dotfiles: 'ignore',
      cacheControl: false,
      fallthrough: false,
      setHeaders: withholdSecrets,
    });
  const [sendAny, sendWellKnown] = [senderFor(path), senderFor(join(path, WELL_KNOWN))];

  return {
    aliases: (asked) => (asked.endsWith('/') ? [asked + INDEX] : []),
    serve({ request, response, target, verdict }) {
      const own = headersForVisitor(verdict, 200, { 'cache-control': 'no-cache' });
      const begin = () => {
        for (let index = 0; index < own.length; index += 2)
          response.appendHeader(own[index] as string, own[index + 1] as string);
      };
      begin();
      const [send, url] = target.startsWith(`${WELL_KNOWN}/`)
        ? [sendWellKnown, target.slice(WELL_KNOWN.length)]
        : [sendAny, target];
      send(Object.assign(request, { url, originalUrl: target }), response, (error) => {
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
