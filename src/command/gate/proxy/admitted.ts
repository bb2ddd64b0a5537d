import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Verdict } from '../judge.ts';

/** A request that the rules have let through. */
export interface Admitted {
  request: IncomingMessage;
  response: ServerResponse;
  /** The path and query, exactly as they were judged. */
  target: string;
  host?: string;
  verdict: Verdict;
  /** The visitor's address, and the scheme and host that they asked for. */
  forwarded: { for: string; proto: string; host?: string };
  /** Set for a WebSocket handshake: the bytes that came after it. */
  upgrade?: Buffer;
}

/** What stands behind the gate: an app, or a folder. */
export interface Backend {
  /** Other paths that give the same thing as this one. */
  aliases?(path: string): string[];
  serve(admitted: Admitted): void;
}
