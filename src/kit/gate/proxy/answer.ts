import type { ServerResponse } from 'node:http';
import type { Reply } from '../pages/pages.ts';
import type { Verdict } from '../verdict.ts';
import { headersForVisitor } from './headers.ts';

const UNJUDGED: Verdict = { outcome: 'guest', headers: [] };

/** A response of the gate's own making. With a verdict it carries the offer or the proof, like any other. */
export function answer(response: ServerResponse, { status, fields, body }: Reply, verdict = UNJUDGED): void {
  const bytes = Buffer.from(body);
  const all = { ...fields, 'content-length': String(bytes.length), 'cache-control': 'no-store' };
  response.writeHead(status, headersForVisitor(verdict, status, all)).end(bytes);
}
