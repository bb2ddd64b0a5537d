// One file on a WebDAV server (RFC 4918).
import { randomHex } from '../../../protocol/bytes.ts';
import { VaultProblem, type VaultProblemCode } from '../problem.ts';
import type { Server } from './account.ts';
import { startsLikeSyncFile } from './file.ts';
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
  423: 'syncBusy',
  425: 'syncBusy',
  501: 'syncNoWebdav',
  507: 'syncFull',
};

/** What servers answer to a request for something in a folder that is missing. nginx says 500. */
const NO_FOLDER = [403, 404, 409, 500];
const BUSY_PAUSE = 1100;
const MAX_READS = 5;

/** The file is locked, or an upload of it is still being processed. */
const isBusy = ({ status }: Answer) => status === 423 || status === 425;
/** A browser shows a redirect that it did not follow as the status 0. */
const isRedirect = ({ status }: Answer) => status === 0 || [301, 302, 303, 307, 308].includes(status);
const isOk = ({ status }: Answer) => status >= 200 && status < 300;

const problemOf = ({ status }: Answer) =>
  new VaultProblem(PROBLEMS[status] ?? (status < 400 ? 'syncRedirect' : 'syncServer'));

/** Apache calls a fresh file's tag weak, and a server that compresses adds to it. Neither would match again. */
const plainTag = (etag?: string) => etag?.replace(/^W\//, '').replace(/-(gzip|br|zstd)"$/, '"');

export interface Network {
  fetch: typeof fetch;
  pause(milliseconds: number): Promise<unknown>;
}

export function createRemote({ fetch, pause }: Network, server: Server) {
  const { send, scheme } = createRequests(fetch, server);

  /** Makes a folder, after those above it that are missing too. */
  async function makeFolder(url: URL): Promise<boolean> {
    if (url.pathname === '/') return false;
    const make = () => send({ method: 'MKCOL', url: url.href });
    const answer = await make();
    if (!NO_FOLDER.includes(answer.status)) return isOk(answer);
    return (await makeFolder(new URL('..', url))) && isOk(await make());
  }

  async function put(url: string, body: string, condition: Condition): Promise<Answer> {
    const headers: Record<string, string> = { 'content-type': 'application/octet-stream' };
    if (condition === 'missing') headers['if-none-match'] = '*';
    else if (condition.etag) headers['if-match'] = condition.etag;
    const upload = () => send({ method: 'PUT', url, headers, body });
    const answer = await upload();
    const mayLackFolder = condition === 'missing' && NO_FOLDER.includes(answer.status);
    return mayLackFolder && (await makeFolder(new URL('.', url))) ? upload() : answer;
  }

  /** Some servers keep their files in other storage, and redirect to a signed address there. Its ETag is not theirs. */
  async function readFromStorage(): Promise<Stored> {
    const answer = await send({ method: 'GET', followsRedirects: true });
    // Anything else there, such as a login page or a 404, says nothing of the file.
    if (!isOk(answer) || !startsLikeSyncFile(answer.text)) throw new VaultProblem('syncRedirect');
    return { is: 'file', text: answer.text };
  }

  return {
    scheme,

    async read(etag?: string): Promise<Stored> {
      const get = () => send({ method: 'GET', headers: etag ? { 'if-none-match': etag } : {} });
      let answer = await get();
      for (let reads = 1; isBusy(answer) && reads < MAX_READS; reads++)
        answer = await pause(BUSY_PAUSE).then(get);
      if (isRedirect(answer)) return readFromStorage();
      if (answer.status === 404) return { is: 'missing' };
      if (answer.status === 304 && etag) return { is: 'unchanged' };
      if (!isOk(answer)) throw problemOf(answer);
      return { is: 'file', text: answer.text, etag: plainTag(answer.etag) };
    },

    /** False when another browser was first, or is writing just now. */
    async write(body: string, condition: Condition): Promise<boolean> {
      const answer = await put(server.url, body, condition);
      if (isOk(answer) || answer.status === 412 || isBusy(answer)) return isOk(answer);
      throw problemOf(answer);
    },

    /** Throws unless the account can write beside the file. A 404 for the file does not show that the address is right. */
    async checkWriting(): Promise<void> {
      const url = `${server.url}.test-${randomHex(4)}`;
      const answer = await put(
        url,
        'Vestibule has checked that it can write here. You can delete this file.',
        'missing',
      );
      if (!isOk(answer)) throw problemOf(answer);
      await send({ method: 'DELETE', url });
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
