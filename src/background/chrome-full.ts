// A service worker cannot import on demand.
import * as engine from '../protocol/schemes/mutual/engine.ts';
import { createDebuggerInterceptor } from '../transport/debugger/interceptor.ts';
import { rulesTransport } from '../transport/rules/transport.ts';
import { start } from './start.ts';

start(rulesTransport(createDebuggerInterceptor), async () => engine);
