import { webRequestTransport } from '../transport/web-request/transport.ts';
import { loadMutual } from './mutual.ts';
import { start } from './start.ts';

start(webRequestTransport, loadMutual);
