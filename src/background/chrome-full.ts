// A service worker cannot import on demand.
import * as engine from '../protocol/schemes/mutual/engine.ts';
import { chromeTransport } from '../transport/chrome.ts';
import { createDebuggerInterceptor } from '../transport/chrome-debugger.ts';
import { start } from './start.ts';

start(chromeTransport(createDebuggerInterceptor), async () => engine);
