import { chromeTransport } from '../transport/chrome.ts';
import { start } from './start.ts';

// This build cannot check responses, so no Mutual login ever starts.
start(chromeTransport(), () => Promise.reject(new Error('Mutual needs the full build')));
