import { webRequestTransport } from '../transport/web-request/transport.ts';
import { start } from './start.ts';
import { isValidScope } from './suffixes.ts';

start(webRequestTransport, async () => ({
  kam3: (await import('../protocol/schemes/mutual/kam3.ts')).kam3,
  isValidScope,
}));
