import { rulesTransport } from '../transport/rules/transport.ts';
import { start } from './start.ts';

// This build cannot check responses, so no Mutual login ever starts.
start(rulesTransport(), () => Promise.reject(new Error('Mutual needs the full build')));
