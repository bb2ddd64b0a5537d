import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';

/** Reads a password without echo from a terminal, or as the first line of piped input. */
export async function askPassword({ twice }: { twice: boolean }): Promise<string> {
  const terminal = process.stdin.isTTY === true;
  const silence = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output: silence, terminal, historySize: 0 });
  reader.on('SIGINT', () => reader.close());
  const lines = reader[Symbol.asyncIterator]();

  async function ask(question: string): Promise<string> {
    if (terminal) process.stderr.write(question);
    const { value, done } = await lines.next();
    if (terminal) process.stderr.write('\n');
    if (done) throw new Error('No password was given');
    return value;
  }

  try {
    const password = await ask('Password: ');
    if (twice && terminal && password !== (await ask('Repeat it: ')))
      throw new Error('The two passwords differ');
    return password;
  } finally {
    reader.close();
  }
}
