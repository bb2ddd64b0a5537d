import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Asked } from '../asked.ts';
import type { Verdict } from '../verdict.ts';

/** A request that the rules have let through. */
export interface Admitted {
  request: IncomingMessage;
  response: ServerResponse;
  /** Its `target` is the path and query, exactly as they were judged. */
  asked: Asked;
  /** The other paths that were judged with it. */
  aliases?: string[];
  /** The request's own Host, which a proxy in front may have changed. */
  host?: string;
  verdict: Verdict;
  /** Set for a WebSocket handshake: the bytes that came after it. */
  upgrade?: Buffer;
}

/** What stands behind the gate: an app, or a folder. */
export interface Backend {
  /** Other paths that give the same thing as this one. */
  aliases?(path: string): string[];
  serve(admitted: Admitted): void;
}
