import type { Finding } from './benchmark.ts';
import { medianElapsedMs, withServers } from './mock/streams.ts';

const CHUNK_COUNT = 1000;
const GAP_MS = 2;

export default async function pacing(): Promise<Finding[]> {
  const elapsedMs = await withServers(CHUNK_COUNT, GAP_MS, (urls) => medianElapsedMs(urls, CHUNK_COUNT, 5));
  const ours = Math.abs(elapsedMs.ours / (CHUNK_COUNT * GAP_MS) - 1);
  // The peer also waits before its opening and its finishing event, so its schedule has two more gaps.
  const peer = Math.abs(elapsedMs.peer / ((CHUNK_COUNT + 2) * GAP_MS) - 1);
  const percent = (fraction: number): string => `${(fraction * 100).toFixed(2)}%`;
  return [
    {
      target: '1,000 chunks at 2 ms end within 1% of schedule',
      measured: `${percent(ours)} off`,
      isMet: ours <= 0.01,
    },
    { target: 'closer than aimock', measured: `aimock is ${percent(peer)} off`, isMet: ours < peer },
  ];
}
