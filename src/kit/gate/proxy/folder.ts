// Serves a folder in the place of an app.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { STATUS_CODES } from 'node:http';
import { join } from 'node:path';
import serveStatic from 'serve-static';
import { pathOf, wantsPage } from '../asked.ts';
import { logFault, quoted } from '../log.ts';
import type { NoticeCode } from '../pages/notices.ts';
import { type Pages, textReply } from '../pages/pages.ts';
import type { GateConfig } from '../settings/schema.ts';
import { SettingError } from '../settings/setting-error.ts';
import type { Backend } from './admitted.ts';
import { answer } from './answer.ts';
import { headersForVisitor } from './headers.ts';
import { fileAt, INDEX, isHidden, namesWithin, pathsTo, realPathOf, WELL_KNOWN } from './real-paths.ts';

export function createFolder(folder: string, config: GateConfig, pages: Pages): Backend {
  if (!existsSync(folder) || !statSync(folder).isDirectory())
    throw new SettingError('static', `--static must be a folder, and ${folder} is none`);
  const { users, digestUsers, verifiers, key, file, allowOutsideLinks } = config;
  /** The gate's own files, which no visitor may fetch. */
  const secrets = [users, digestUsers, verifiers, key, file].flatMap((path) => path || []);
  for (const secret of secrets) {
    const names = namesWithin(realpathSync(folder), realpathSync(secret));
    if (names && !isHidden(names))
      throw new SettingError(
        'static',
        `${secret} is inside ${folder}, where visitors could fetch it. Move it out`,
      );
  }

  /** Why a file is not served, by where it really is. The folder itself may be a link that a deployment moves. */
  function objectionTo(path: string | undefined): NoticeCode | undefined {
    const [root, real] = [realPathOf(folder), path && realPathOf(path)];
    if (!path || !root || !real) return undefined;
    const names = namesWithin(root, real);
    if (!names && !allowOutsideLinks) {
      logFault(`A link leads out of ${folder}. --allow-outside-links follows such links`, quoted(path, 200));
      return 'outside_link';
    }
    const secret = secrets.find((each) => realPathOf(each) === real);
    if (secret) logFault(`A link in ${folder} leads to ${secret}, which is not served. Remove the link`);
    return secret || (names && isHidden(names)) ? 'not_found' : undefined;
  }

  const senderFor = (root: string) =>
    serveStatic(root, {
      index: INDEX,
      dotfiles: 'ignore',
      cacheControl: false,
      fallthrough: false,
      // Links come and go, so the very file is looked at again. By then the library takes no answer but a hang-up.
      setHeaders: (response, path) => objectionTo(path) && response.destroy(),
    });
  const [sendAny, sendWellKnown] = [senderFor(folder), senderFor(join(folder, WELL_KNOWN))];

  return {
    aliases: (path) => pathsTo(folder, path),
    serve({ request, response, asked, verdict }) {
      const { target, prefix } = asked;
      const objection = objectionTo(fileAt(folder, pathOf(target)));
      if (objection) return answer(response, pages(objection, asked), verdict);

      const own = headersForVisitor(verdict, 200, { 'cache-control': 'no-cache' }, wantsPage(asked));
      for (let index = 0; index < own.length; index += 2)
        response.appendHeader(own[index] as string, own[index + 1] as string);
      const [send, url] = target.startsWith(`/${WELL_KNOWN}/`)
        ? [sendWellKnown, target.slice(WELL_KNOWN.length + 1)]
        : [sendAny, target];
      send(Object.assign(request, { url, originalUrl: prefix + target }), response, (error) => {
        if (response.headersSent) return void response.destroy();
        const { statusCode = 404, headers = {} } = (error ?? {}) as { statusCode?: number; headers?: object };
        const reply =
          statusCode === 404 ? pages('not_found', asked) : textReply(statusCode, STATUS_CODES[statusCode]);
        for (const name of response.getHeaderNames()) response.removeHeader(name);
        answer(response, { ...reply, fields: { ...headers, ...reply.fields } }, verdict);
      });
    },
  };
}
