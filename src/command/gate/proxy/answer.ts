import type { ServerResponse } from 'node:http';
import type { Verdict } from '../judge.ts';
import { headersForVisitor } from './headers.ts';

const UNJUDGED: Verdict = { outcome: 'guest', headers: [] };

/** A response of the gate's own making. With a verdict it carries the offer or the proof, like any other. */
export function answer(
  response: ServerResponse,
  { status, body, type = 'text/plain; charset=utf-8' }: { status: number; body: string; type?: string },
  verdict = UNJUDGED,
): void {
  const bytes = Buffer.from(body);
  const fields = {
    'content-type': type,
    'content-length': String(bytes.length),
    'cache-control': 'no-store',
  };
  response.writeHead(status, headersForVisitor(verdict, status, fields)).end(bytes);
}
