import { native } from '../native.ts';
import { exchangeKeys } from './key-exchange.ts';

const port = native('node:worker_threads')?.parentPort;
port?.on('message', (job) => port.postMessage(exchangeKeys(job)));
