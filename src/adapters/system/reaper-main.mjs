// Runs as a process of its own. Its input closes when the harness ends, however that happens, and it
// then clears away whatever the harness had not.
import { rm } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { endProcessTree } from './process-tree.mjs';

/** @type {import('./reaper.ts').Remains[]} */
let remains = [];
for await (const line of createInterface({ input: process.stdin })) {
  try {
    remains = JSON.parse(line);
  } catch {
    // The harness was killed in the middle of a line, so the list before it stands.
  }
}

await Promise.allSettled(remains.map((item) => 'tree' in item && endProcessTree(item.tree)));
await Promise.allSettled(
  remains.map(
    (item) => 'folder' in item && rm(item.folder, { recursive: true, force: true, maxRetries: 10 }),
  ),
);
