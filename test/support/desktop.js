import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { promisify } from 'node:util';
import { waitFor } from './wait.js';

/** A private X display with a window manager, for the browser's own dialogs and real key presses. */
export async function startDesktop(size = '920x760') {
  const xvfb = spawn(
    'Xvfb',
    ['-displayfd', '1', '-screen', '0', `${size}x24`, '-nolisten', 'tcp', '-noreset'],
    { stdio: ['ignore', 'pipe', 'ignore'] },
  );
  const [number] = await once(xvfb.stdout, 'data');
  const env = {
    ...process.env,
    DISPLAY: `:${String(number).trim()}`,
    WAYLAND_DISPLAY: '',
    LC_ALL: 'C.UTF-8',
  };
  const openbox = spawn('openbox', [], { env, stdio: 'ignore' });
  const run = async (command, ...args) => (await promisify(execFile)(command, args, { env })).stdout.trim();
  await waitFor('the window manager', () => run('xdotool', 'get_num_desktops'));
  return {
    env,
    run,
    press: (...keys) => run('xdotool', 'key', '--delay', '40', ...keys),
    type: (text) => run('xdotool', 'type', '--delay', '15', text),
    stop() {
      openbox.kill();
      xvfb.kill();
    },
  };
}
