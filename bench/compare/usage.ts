// What processes have used, from Linux's /proc.
import { readdirSync, readFileSync } from 'node:fs';

const MICROSECONDS_PER_TICK = 10_000;

function statusOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').replace(/.*\) /s, '').split(' ').map(Number);
  // Its own user and system time, and that of the children that have ended.
  return { parent: fields[1], ticks: fields[11] + fields[12] + fields[13] + fields[14] };
}

export function cpuMicrosecondsOf(pid) {
  return statusOf(pid).ticks * MICROSECONDS_PER_TICK;
}

export function cpuMicrosecondsWithChildren(pid) {
  let total = cpuMicrosecondsOf(pid);
  for (const other of readdirSync('/proc').filter((name) => /^\d+$/.test(name))) {
    try {
      const { parent, ticks } = statusOf(other);
      if (parent === pid) total += ticks * MICROSECONDS_PER_TICK;
    } catch {
      // It ended after the listing.
    }
  }
  return total;
}
