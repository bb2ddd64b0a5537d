import { createDebuggerInterceptor } from '../transport/debugger/interceptor.ts';
import { rulesTransport } from '../transport/rules/transport.ts';
import { start } from './start.ts';

start(rulesTransport(createDebuggerInterceptor));
