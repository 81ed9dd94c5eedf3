import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../src/adapters/install/cache.ts';
import { PINNED_CODE_SERVER } from '../src/adapters/install/code-server.ts';
import { runChild } from '../src/adapters/system/child.ts';
import { packagePath } from '../src/adapters/system/package-path.ts';
import { createTempFolder } from '../src/adapters/system/temp-folder.ts';
import type { Finding } from './benchmark.ts';

const MEMLAB_VERSION = '2.0.7';
const MIN_FILE_BYTES = 200e6;
const MAX_BYTES = 3e9;

interface Cost {
  readonly wallMs: number;
  readonly cpuMs: number;
  readonly peakBytes: number;
}

export default async function heapAnalysis(): Promise<Finding[]> {
  const folder = process.env.CHATRIG_HEAP_PAIR ?? (await snapshotsOfVsCode());
  const pair = ['before', 'after'].map((moment) => join(folder, `renderer-${moment}.heapsnapshot`));
  const memlab = await installMemlab();
  const work = createTempFolder();
  const ours = await analyse([], ['chatrig', ...pair]);
  const peer = await analyse(['--max-old-space-size=8192'], ['memlab', ...pair, memlab, work.path]).finally(
    () => work.remove(),
  );
  const mb = (bytes: number): string => `${Math.round(bytes / 1e6)} MB`;
  const time = (what: 'wallMs' | 'cpuMs', name: string): Finding => ({
    target: `comparing them takes at most half of memlab's ${name}`,
    measured: `${(ours[what] / 1000).toFixed(1)} s against ${(peer[what] / 1000).toFixed(1)} s, ${(ours[what] / peer[what]).toFixed(2)} x`,
    isMet: ours[what] <= peer[what] / 2,
  });
  const sizes = pair.map((path) => statSync(path).size);
  return [
    {
      target: `two snapshots of VS Code are over ${mb(MIN_FILE_BYTES)} each`,
      measured: sizes.map(mb).join(' and '),
      isMet: Math.min(...sizes) > MIN_FILE_BYTES,
    },
    time('wallMs', 'wall time'),
    time('cpuMs', 'CPU time'),
    {
      target: `its peak memory is no more than memlab's, and within ${mb(MAX_BYTES)}`,
      measured: `${mb(ours.peakBytes)} against ${mb(peer.peakBytes)}`,
      isMet: ours.peakBytes <= Math.min(peer.peakBytes, MAX_BYTES),
    },
  ];
}

async function analyse(nodeFlags: readonly string[], args: readonly string[]): Promise<Cost> {
  const output = await runChild({
    name: `The analysis by ${args[0]}`,
    command: process.execPath,
    args: [...nodeFlags, packagePath('bench/heap/analyse.mjs'), ...args],
  });
  return JSON.parse(output.slice(output.lastIndexOf('\n') + 1));
}

/** Taken once by a real leak check, and kept in the cache. */
function snapshotsOfVsCode(): Promise<string> {
  return cached(`heap-pair-${PINNED_CODE_SERVER}`, {}, async (scratch) => {
    const flags =
      '--scenario large-codeblock --iterations 1 --threshold 1000 --heap-snapshots --out run'.split(' ');
    await runChild({
      name: 'The leak check that takes the snapshots',
      command: process.execPath,
      args: [packagePath('dist/adapters/cli/main.js'), 'leak', '--build', PINNED_CODE_SERVER, ...flags],
      cwd: scratch,
    }).catch((error: unknown) => {
      // Finding a leak does no harm to the snapshots.
      if (!String(error).includes('exited with code 1.')) throw error;
    });
    return join(scratch, 'run/diagnostics');
  });
}

/** Not a dependency: it is large, and its install script downloads a browser. */
function installMemlab(): Promise<string> {
  return cached(`memlab-${MEMLAB_VERSION}`, {}, async (scratch) => {
    const folder = join(scratch, 'memlab');
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{ "private": true }');
    await runChild({
      name: 'npm install of memlab',
      command: 'npm',
      args: ['install', `@memlab/api@${MEMLAB_VERSION}`, '--ignore-scripts', '--no-audit', '--no-fund'],
      cwd: folder,
    });
    return folder;
  });
}
