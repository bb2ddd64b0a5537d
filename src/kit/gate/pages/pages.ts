// Turns a notice into a response: a page for a browser, and JSON or plain text for a script.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { CONTENT_TYPES } from '../../server/refusal.ts';
import { type Asked, wantsPage } from '../asked.ts';
import { readGivenFile } from '../settings/json-file.ts';
import type { GateConfig } from '../settings/schema.ts';
import { blaming } from '../settings/setting-error.ts';
import { CONTENT_POLICY, escapeHtml, pageOf } from './html.ts';
import { linksFor } from './links.ts';
import { type Action, NOTICES, type Notice, type NoticeCode } from './notices.ts';

export interface Reply {
  status: number;
  fields: Record<string, string>;
  body: string;
}

export type Pages = (code: NoticeCode, asked: Asked) => Reply;

const LABELS: Record<Action, string> = {
  login: 'Log in',
  loginAgain: 'Log in again',
  logout: 'Log out',
  retry: 'Try again',
  home: 'Home page',
};

export const textReply = (status: number, text = ''): Reply => ({
  status,
  fields: { 'content-type': CONTENT_TYPES.text },
  body: text && `${text}\n`,
});

/** The owner's pages, by their status. */
function readTemplates(folder: string): Map<number, string> {
  const names = readdirSync(folder).filter((name) => /^[45]\d\d\.html$/.test(name));
  if (names.length === 0)
    throw new Error(`${folder} has no page. Name each after its status, such as 401.html`);
  return new Map(
    names.map((name) => [Number.parseInt(name, 10), readGivenFile(join(folder, name)).toString()]),
  );
}

const filled = (template: string, values: Record<string, string>) =>
  template.replace(/\{\{(\w+)\}\}/g, (whole, name) =>
    Object.hasOwn(values, name) ? escapeHtml(values[name] ?? '') : whole,
  );

export function createPages(config: GateConfig): Pages {
  const { realm: site, pages: folder, paths = [] } = config;
  const templates = folder === undefined ? undefined : blaming('pages', () => readTemplates(folder));
  const guestsHaveHome =
    config.optional || paths.some(({ path, access = 'required' }) => path === '/' && access !== 'required');

  function htmlOf(code: NoticeCode, asked: Asked): { body: string; policy?: string } {
    const { status, title, message, hint, actions = [] }: Notice = NOTICES[code];
    const to = linksFor(asked, config);
    const template = templates?.get(status);
    if (template !== undefined) {
      const { home, login, logout, retry } = to;
      return {
        body: filled(template, { site, title, message, hint: hint ?? '', home, login, logout, retry }),
      };
    }
    const isGuest = status === 401 || code === 'logout';
    const links = actions
      .filter((action) => action !== 'home' || !isGuest || guestsHaveHome)
      .map((action) => ({ label: LABELS[action], href: to[action] }));
    const logout = code === 'logout' ? { forget: to.forget, goodbye: to.goodbye } : undefined;
    return {
      body: pageOf({ site, host: asked.host ?? '', title, message, hint, links, logout }),
      policy: CONTENT_POLICY,
    };
  }

  return (code, asked) => {
    const { status, title, message, hint }: Notice = NOTICES[code];
    const { accept = '' } = asked.headers;
    const format = wantsPage(asked) ? 'html' : /[/+]json\b/.test(accept) ? 'json' : 'text';
    const fields: Reply['fields'] = {
      'content-type': CONTENT_TYPES[format],
      'x-content-type-options': 'nosniff',
    };
    if (code === 'logged_in') fields.location = linksFor(asked, config).next;
    if (code === 'bad_method') fields.allow = 'GET, HEAD, POST';
    if (format === 'html') {
      const { body, policy } = htmlOf(code, asked);
      return { status, fields: policy ? { ...fields, 'content-security-policy': policy } : fields, body };
    }
    const text = [title.replace(/\b$/, '.'), message, hint].filter(Boolean).join(' ');
    return {
      status,
      fields,
      body: format === 'json' ? JSON.stringify({ error: code, message: text }) : `${text}\n`,
    };
  };
}
