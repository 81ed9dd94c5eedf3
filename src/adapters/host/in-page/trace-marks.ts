// biome-ignore-all lint/suspicious/noConsole: a page writes to a trace through its console.

/** Has a running trace note the thread's CPU clock. For a short task it notes none. */
export function markThreadClock(): void {
  console.timeStamp();
}

/** Writes an event of that name into a running trace, and gives its time. */
export function markByName(name: string): number {
  console.time(name);
  const atMs = performance.now();
  console.timeEnd(name);
  return atMs;
}
