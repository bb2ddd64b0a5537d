// One file on a WebDAV server (RFC 4918).
import { VaultProblem, type VaultProblemCode } from '../problem.ts';
import type { Server } from './account.ts';
import { type Answer, createRequests } from './requests.ts';

export type Stored = { is: 'missing' } | { is: 'unchanged' } | { is: 'file'; text: string; etag?: string };

/** A write goes through only while there is no file, or while it has this ETag, or in any case. */
export type Condition = 'missing' | { etag?: string };

const PROBLEMS: Partial<Record<number, VaultProblemCode>> = {
  403: 'syncDenied',
  404: 'syncNoWebdav',
  405: 'syncNoWebdav',
  409: 'syncNoWebdav',
  413: 'syncFull',
  501: 'syncNoWebdav',
  507: 'syncFull',
};

const isOk = ({ status }: Answer) => status >= 200 && status < 300;

/** A browser shows a redirect that it did not follow as the status 0. */
const problemOf = ({ status }: Answer) =>
  new VaultProblem(PROBLEMS[status] ?? (status < 400 ? 'syncRedirect' : 'syncServer'));

/** Apache calls a fresh file's tag weak, and a server that compresses adds to it. Neither would match again. */
const plainTag = (etag?: string) => etag?.replace(/^W\//, '').replace(/-(gzip|br|zstd)"$/, '"');

export function createRemote(fetch: typeof globalThis.fetch, server: Server) {
  const { send, scheme } = createRequests(fetch, server);

  return {
    scheme,

    async read(etag?: string): Promise<Stored> {
      const answer = await send({ method: 'GET', headers: etag ? { 'if-none-match': etag } : {} });
      if (answer.status === 404) return { is: 'missing' };
      if (answer.status === 304 && etag) return { is: 'unchanged' };
      if (!isOk(answer)) throw problemOf(answer);
      return { is: 'file', text: answer.text, etag: plainTag(answer.etag) };
    },

    /** False when another browser was first, or is writing just now. */
    async write(body: string, condition: Condition): Promise<boolean> {
      const headers: Record<string, string> = { 'content-type': 'application/octet-stream' };
      if (condition === 'missing') headers['if-none-match'] = '*';
      else if (condition.etag) headers['if-match'] = condition.etag;
      const put = () => send({ method: 'PUT', headers, body });
      let answer = await put();
      // Servers differ in how they say that the folder is missing.
      if (condition === 'missing' && [403, 404, 409].includes(answer.status)) {
        const folder = await send({ method: 'MKCOL', url: new URL('.', server.url).href });
        if (isOk(folder)) answer = await put();
      }
      if (isOk(answer) || answer.status === 412 || answer.status === 423) return isOk(answer);
      throw problemOf(answer);
    },

    /** Gives the file another name on the server. */
    async setAside(now: number): Promise<void> {
      const headers = { destination: `${server.url}.damaged-${now}`, overwrite: 'F' };
      const answer = await send({ method: 'MOVE', headers });
      if (!isOk(answer)) throw problemOf(answer);
    },
  };
}

export type Remote = ReturnType<typeof createRemote>;
