import type { Entry } from '../../vault/entry.ts';
import { useLive } from '../hooks.ts';
import { send } from '../send.ts';

const load = () => send('entries');

export const useEntries = (): Entry[] | undefined => useLive(load, ['local'])[0];
