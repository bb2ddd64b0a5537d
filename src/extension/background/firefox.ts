import { webRequestTransport } from '../transport/web-request/transport.ts';
import { start } from './start.ts';

start(webRequestTransport);
