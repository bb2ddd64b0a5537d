// Where a browser spends its processor time, from Linux's /proc.
import { readdirSync, readFileSync } from 'node:fs';

const MILLISECONDS_PER_TICK = 10;

function readProcess(pid) {
  try {
    const [, name, rest] = /\((.*)\) (.*)/.exec(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    const fields = rest.split(' ').map(Number);
    const title = name + readFileSync(`/proc/${pid}/cmdline`, 'utf8');
    return { pid, parent: fields[1], title, time: (fields[11] + fields[12]) * MILLISECONDS_PER_TICK };
  } catch {
    // It has ended.
    return [];
  }
}

function kindOf(title) {
  if (/--extension-process|^WebExtensions/.test(title)) return 'extension';
  if (/NetworkService|^Socket Process/.test(title)) return 'network';
  return /--type=|-contentproc/.test(title) ? 'other' : 'main';
}

function family(browser) {
  const all = readdirSync('/proc').map(Number).filter(Boolean).flatMap(readProcess);
  const members = all.filter(({ pid }) => pid === browser.process().pid);
  for (const { pid } of members) members.push(...all.filter(({ parent }) => parent === pid));
  return members;
}

/** Returns a function that gives the milliseconds used since this call, by kind of process. */
export function meter(browser) {
  const before = new Map(family(browser).map(({ pid, time }) => [pid, time]));
  return () => {
    const used = { main: 0, network: 0, extension: 0, other: 0 };
    for (const { pid, title, time } of family(browser)) used[kindOf(title)] += time - (before.get(pid) ?? 0);
    return used;
  };
}
