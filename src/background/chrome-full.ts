// A service worker cannot import on demand.
import { kam3 } from '../protocol/schemes/mutual/kam3.ts';
import { createDebuggerInterceptor } from '../transport/debugger/interceptor.ts';
import { rulesTransport } from '../transport/rules/transport.ts';
import { start } from './start.ts';
import { isValidScope } from './suffixes.ts';

start(rulesTransport(createDebuggerInterceptor), async () => ({ kam3, isValidScope }));
