// Measures chatrig itself: `npm run bench`, or `npm run bench -- NAME...` for the benchmarks whose names
// start so. A benchmark is a file NAME.bench.ts here, whose default export is a Benchmark.
import { readdirSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { createJiti } from 'jiti';

const SUFFIX = '.bench.ts';
const names = readdirSync(new URL('.', import.meta.url))
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => file.slice(0, -SUFFIX.length));
const wanted = process.argv.slice(2);
const unknown = wanted.find((prefix) => !names.some((name) => name.startsWith(prefix)));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${names.join(', ')}.`);
  process.exit(2);
}

const jiti = createJiti(import.meta.url);
console.log(
  `Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}, load ${loadavg()[0]?.toFixed(2)}`,
);
for (const name of names) {
  if (wanted.length > 0 && !wanted.some((prefix) => name.startsWith(prefix))) continue;
  console.log(`\n${name}`);
  /** @type {import('./benchmark.ts').Benchmark} */
  const benchmark = await jiti.import(`./${name}${SUFFIX}`, { default: true });
  for (const { target, measured, isMet } of await benchmark()) {
    console.log(`  ${isMet ? 'met   ' : 'MISSED'}  ${target}: ${measured}`);
    if (!isMet) process.exitCode = 1;
  }
}
