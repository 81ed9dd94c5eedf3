import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../src/adapters/system/package-path.ts';
import { createTempFolder } from '../src/adapters/system/temp-folder.ts';
import type { BenchResults } from '../src/core/bench/results/bench-results.ts';
import { slopeEstimate } from '../src/core/stats/slope.ts';
import { interval95 } from '../src/core/stats/t-test.ts';
import type { Finding } from './benchmark.ts';

const SAMPLES = 300;
const READ_EVERY = 10;
/** Until then, the engine is still compiling the harness. */
const SETTLED_AT = 50;
/** The samples themselves are kept, for the report. */
const MAX_GROWTH_MB = 5;

interface Reading {
  readonly sample: number;
  readonly heapBytes: number;
  readonly rssBytes: number;
  readonly openFiles: number;
}

export default async function longRun(): Promise<Finding[]> {
  const work = createTempFolder();
  try {
    const temp = join(work.path, 't');
    mkdirSync(temp);
    const { readings, maxProcesses } = await watchRun(work.path, temp);
    // The watcher that would clear up after a kill ends a moment after the harness.
    for (let tries = 0; tries < 20 && processesUsing(temp) > 0; tries += 1) await sleep(100);
    const [processes, files] = [processesUsing(temp), readdirSync(temp).length];
    return [
      ...memoryFindings(readings.filter(({ sample }) => sample >= SETTLED_AT)),
      {
        target: 'no process or temporary file is left',
        measured: `${processes} processes, of up to ${maxProcesses} at a time, and ${files} files`,
        isMet: maxProcesses > 1 && processes + files === 0,
      },
    ];
  } finally {
    await work.remove();
  }
}

async function watchRun(cwd: string, temp: string): Promise<{ readings: Reading[]; maxProcesses: number }> {
  const harness = spawn(
    process.execPath,
    [
      ...['--expose-gc', '--import', pathToFileURL(packagePath('bench/long-run/report-memory.mjs')).href],
      packagePath('dist/adapters/cli/main.js'),
      ...`bench -b demo -s text-only --runs ${SAMPLES} --out run`.split(' '),
    ],
    { cwd, env: { ...process.env, TMPDIR: temp }, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] },
  );
  const readings: Reading[] = [];
  let maxProcesses = 0;
  let lastLine = '';
  harness.on('message', (reading: Reading) => readings.push(reading));
  createInterface({ input: harness.stderr as NodeJS.ReadableStream }).on('line', (line) => {
    lastLine = line;
    const sample = Number(/^\[(\d+)\/\d+\] text-only: shown/.exec(line)?.[1]);
    // After the last sample the host is closed, which would flatter the figures.
    if (sample % READ_EVERY !== 0 || sample === SAMPLES) return;
    harness.send(sample);
    maxProcesses = Math.max(maxProcesses, processesUsing(temp));
  });
  const [code] = await once(harness, 'close');
  if (code !== 0) throw new Error(`chatrig bench ended with ${code}: ${lastLine}`);
  const results: BenchResults = JSON.parse(readFileSync(join(cwd, 'run/results.json'), 'utf8'));
  if (results.runsPerScenario !== SAMPLES) throw new Error(`It took ${results.runsPerScenario} samples.`);
  return { readings, maxProcesses };
}

function memoryFindings(readings: readonly Reading[]): Finding[] {
  const [first, last] = [readings[0], readings.at(-1)];
  if (!first || !last) throw new Error('The harness gave no readings.');
  const mb = (bytes: number): string => (bytes / 2 ** 20).toFixed(1);
  // The heap swings by megabytes from reading to reading, so two of them say little.
  const slope = slopeEstimate(readings.map(({ sample, heapBytes }) => ({ x: sample, y: heapBytes })));
  const overRun = (bytesPerSample: number): number => bytesPerSample * (SAMPLES - SETTLED_AT);
  const growthBytes = overRun(slope.value);
  const heaps = readings.map(({ heapBytes }) => heapBytes);
  const maxOpen = (part: readonly Reading[]): number => Math.max(...part.map(({ openFiles }) => openFiles));
  const [early, late] = [maxOpen(readings.slice(0, 5)), maxOpen(readings.slice(-5))];
  return [
    {
      target: `from sample ${SETTLED_AT} of ${SAMPLES} on, the harness's heap after a collection trends up by at most ${MAX_GROWTH_MB} MB`,
      measured: `${mb(growthBytes)} MB (${interval95(slope).map(overRun).map(mb).join(' to ')}; the readings, in MB: ${heaps.map(mb).join(' ')}; resident ${mb(first.rssBytes)} to ${mb(last.rssBytes)} MB)`,
      isMet: growthBytes <= MAX_GROWTH_MB * 2 ** 20,
    },
    {
      target: 'its open files and sockets grow by at most 2',
      measured: `${early} to ${late}`,
      isMet: late <= early + 2,
    },
  ];
}

/** The harness and all that it starts name the folder in their environment or their arguments. */
function processesUsing(folder: string): number {
  const withEnvironment = process.platform === 'darwin' ? '-axwwE' : 'axwwe';
  const listing = execFileSync('ps', [withEnvironment], { encoding: 'utf8', maxBuffer: 2 ** 28 });
  return listing.split('\n').filter((line) => line.includes(folder)).length;
}
