import { firefoxTransport } from '../transport/firefox.ts';
import { start } from './start.ts';

start(firefoxTransport, () => import('../protocol/schemes/mutual/engine.ts'));
