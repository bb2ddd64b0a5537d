// For --rewrite-host. An app that gets its own Host compares other headers with it, and builds addresses from it.
import { isOwnUrl } from '../../server/cross-origin.ts';
import type { Asked } from '../asked.ts';

const ORIGIN = /^https?:\/\/[^/?#]*/;
const WITH_SITE_URL = /^(origin|referer|destination)$/i;

/** Changes a list of the app's request headers. Another site's address stays as it is, for the app to judge. */
export function addressToApp(list: string[], asked: Asked, app: URL): void {
  for (let index = 0; index < list.length; index += 2) {
    const value = list[index + 1] as string;
    if (WITH_SITE_URL.test(list[index] as string) && isOwnUrl(value, asked))
      list[index + 1] = value.replace(ORIGIN, app.origin);
  }
}

/** A redirect to the app's own address, as the visitor has to follow it. */
export function locationForVisitor(location: string, { host, secure, prefix }: Asked, app: URL): string {
  if (!host || !isOwnUrl(location, app)) return location;
  return `${secure ? 'https' : 'http'}://${host}${prefix}${location.replace(ORIGIN, '')}`;
}
