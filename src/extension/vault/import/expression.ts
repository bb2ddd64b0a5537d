// Turns the regular expression of another extension into addresses.
import { isTopLevel, ownsSubdomains } from '../../../protocol/suffixes.ts';
import { readPattern } from '../matching/address.ts';
import { expand } from './expand.ts';
import type { RowNote } from './row.ts';

interface Place {
  origins: string[];
  path?: string;
}

const FORM = /^(\^?)(?:(https?|\*|\+|)(:\/\/)|\/\/)?([^/:$]*)(?::(\d+|[*+]))?(\*?)(\/[^*+$^]*)?(\*?)(\$?)$/i;

/** `open`: the expression lets anything come before the host. */
function hostsOf(text: string, open: boolean, sure: boolean): string[] | undefined {
  const range = /^\*?((?:\d+\.){1,3})(?:[*+](?:\.[*+])*)?$|^\*?((?:\d+\.){1,2}\d+)\*$/.exec(text);
  if (range) return [`${range[1] ?? `${range[2]}.`}*`];
  const [, lead = '', host = '', trail] =
    /^(\*(?!\.))?(.*?)(\*?)$/.exec(text.replace(/^\./, open ? '*.' : '.').replaceAll('+', '*')) ?? [];
  // `example.com.*` names a host. `staging.*` is only the start of one.
  if (
    trail &&
    !(host.includes('.') && isTopLevel(host.slice(host.lastIndexOf('.') + 1))) &&
    !/^(\d+\.){3}\d+$/.test(host)
  )
    return undefined;
  if (host.includes('*')) return [lead + host];
  // A lone word such as "staging" is a fragment of many hosts, and "192.168.1" of many addresses.
  if (/(^|\.)(\d+|0x[\da-f]*)$/i.test(host))
    return /^(0|[1-9]\d*)(\.(0|[1-9]\d*)){3}$/.test(host) ? [host] : undefined;
  if (!host.includes('.')) return (sure && !lead) || host === 'localhost' ? [host] : undefined;
  if (lead && !/^\w/.test(host)) return [lead + host];
  return (open || lead) && ownsSubdomains(host.toLowerCase()) ? [host, `*.${host}`] : [host];
}

function placeOf(form: string): Place | undefined {
  const [, anchor, scheme, named, text = '', port, , path, rest, end] =
    FORM.exec(form.replace(/^(\^?)\*(?=https?:)/, '$1')) ?? [];
  if (!text || /(^|\/)\.{1,2}(\/|$)/.test(path ?? '')) return undefined;
  const hosts = hostsOf(text, !named && !anchor && !form.startsWith('//'), Boolean(named || port));
  // Where the expression stops after the host, any port may follow.
  const anyPort = port ? !/^\d/.test(port) : !path && (!end || text.endsWith('*'));
  const addresses = hosts?.map((host) =>
    readPattern(
      `${/^http/i.test(scheme ?? '') ? scheme : '*'}://${host}${anyPort ? ':*' : port ? `:${port}` : ''}`,
    ),
  );
  const origins = addresses?.flatMap((address) => (typeof address === 'string' ? [] : address.origin));
  if (!origins?.length) return undefined;
  const exact = Boolean(end) && !rest;
  return { origins, path: path && (exact ? `${path}?` : path === '/' ? undefined : path) };
}

/** Writes an origin that is there for both schemes once, and drops one that another has for any port. */
function merged(origins: string[]): string[] {
  const all = new Set(origins);
  const both = origins.map((origin) => {
    const rest = origin.replace(/^https?/, '');
    return all.has(`http${rest}`) && all.has(`https${rest}`) ? `*${rest}` : origin;
  });
  return [...new Set(both)].filter(
    (origin) => origin.endsWith(':*') || !both.includes(`${origin.replace(/:\d+$/, '')}:*`),
  );
}

/** The places that an expression names, one for each of its paths. Undefined when it names none. */
export function readExpression(expression: string): { places: Place[]; notes: RowNote[] } | undefined {
  // In `host/?$` the form without the slash is the same page.
  const forms = (expand(expression.trim()) ?? []).filter(
    (form, _, all) => !/^[^/]*(\/\/)?[^/]*\$$/.test(form) || !all.includes(form.replace(/\$$/, () => '/$')),
  );
  const found = forms.flatMap((form) => placeOf(form) ?? []);
  const paths = [...new Set(found.map(({ path }) => path))];
  const places = paths.map((path) => ({
    path,
    origins: merged(found.flatMap((each) => (each.path === path ? each.origins : []))),
  }));
  // `/a` holds `/a/`, and no path holds them all.
  const needed = places.filter(
    ({ path, origins }) =>
      !places.some(
        (other) =>
          other.path !== path &&
          (other.path === undefined || path === `${other.path}/`) &&
          merged([...other.origins, ...origins]).length === other.origins.length,
      ),
  );
  if (needed.length === 0) return undefined;

  const notes: RowNote[] = [];
  if (found.length < forms.length) notes.push('partly');
  if (forms.some((form) => /^[^/]*(\/\/)?[^/:]*\+[^/:]*\./.test(form))) notes.push('wider');
  if (forms.some((form) => !/^\^https?:\/\/[^/*]+\/(\*|[^*]*\/\*?|[^*]*\$)?\$?$/.test(form)))
    notes.push('lookalikes');
  return { places: needed, notes };
}
