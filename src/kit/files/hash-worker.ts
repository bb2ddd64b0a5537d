import { serveJobs } from '../server/threads.ts';
import { checkPassword } from './hashes.ts';

serveJobs(checkPassword);
