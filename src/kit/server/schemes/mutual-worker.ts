import { serveJobs } from '../threads.ts';
import { exchangeKeys } from './key-exchange.ts';

serveJobs(exchangeKeys);
