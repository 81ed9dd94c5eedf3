// One analysis in a process of its own: `chatrig BEFORE AFTER`, or `memlab BEFORE AFTER INSTALL WORK`.
// Its last line of output says what it cost.
import { createRequire } from 'node:module';
import { join } from 'node:path';

const [tool, before, after, install = '', workDir] = process.argv.slice(2);
let found;
if (tool === 'chatrig') {
  const built = new URL('../../dist/adapters/heap/compare-snapshots.js', import.meta.url);
  found = await (await import(built.href)).compareSnapshots(before, after);
} else {
  const memlab = createRequire(join(install, 'package.json'))('@memlab/api');
  // It wants a baseline, a target and a final snapshot. With a pair, the later one is both of those.
  found = await memlab.findLeaksBySnapshotFilePaths(before, after, after, { workDir, consoleMode: 'SILENT' });
}
const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
const cost = {
  wallMs: performance.now(),
  cpuMs: (userCPUTime + systemCPUTime) / 1000,
  peakBytes: maxRSS * 1024,
};
console.log(`\n${JSON.stringify({ ...cost, foundCount: found.length })}`);
