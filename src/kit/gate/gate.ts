// `vestibule gate`: checks the settings, or runs as a service that obeys signals.
import { memoryStore } from '../server/store.ts';
import { dropUnwritableLines, log } from './log.ts';
import { serveGate } from './serve.ts';
import { readSettings } from './settings/read.ts';
import type { GateConfig } from './settings/schema.ts';
import { SettingError } from './settings/setting-error.ts';
import { validate } from './settings/validate.ts';
import { createSite } from './site.ts';

/** Reads the settings anew for `work`. An error names the file's line, where there is one. */
async function withConfig<Result>(args: string[], work: (config: GateConfig) => Promise<Result>) {
  const { settings, words, locate } = readSettings(args);
  if (words.length > 0) throw new Error('gate takes only flags. Put quotes around a value that has a space');
  try {
    return await work(validate(settings));
  } catch (error) {
    throw error instanceof SettingError ? new Error(locate(error.place, error.message)) : error;
  }
}

async function check(config: GateConfig): Promise<number> {
  const warnings: string[] = [];
  await createSite(config, { storeFor: () => memoryStore(), warn: (message) => warnings.push(message) });
  warnings.forEach(log);
  console.log(
    warnings.length > 0 ? 'The gate would start, with these warnings' : 'The configuration is fine',
  );
  return warnings.length > 0 ? 1 : 0;
}

/** Resolves to the exit code, once the gate is listening. */
export async function gate(args: string[]): Promise<number> {
  const flags = args.filter((word) => word !== '--check');
  if (flags.length < args.length) return withConfig(flags, check);

  dropUnwritableLines();
  const running = await withConfig(args, serveGate);
  let reloading = Promise.resolve();
  process.on('SIGHUP', () => {
    reloading = reloading
      .then(() => withConfig(args, running.reload))
      .then(
        () => log('reloaded'),
        ({ message }) => log(`not reloaded, so the earlier settings hold: ${message}`),
      );
  });
  // A second signal finds no listener, and ends the process at once.
  process.once('SIGTERM', () => {
    log('stopping');
    running.stop().then(() => process.exit(0));
  });
  console.log(`The gate is at ${running.origin}/`);
  return 0;
}
