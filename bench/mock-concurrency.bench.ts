import type { Finding } from './benchmark.ts';
import { isWhole, stream, withServers } from './mock/streams.ts';

const STREAM_COUNT = 200;
const CHUNK_COUNT = 200;
const GAP_MS = 10;

async function flood(url: string): Promise<{ wholeCount: number; summary: string }> {
  const streams = await Promise.all(Array.from({ length: STREAM_COUNT }, () => stream(url)));
  const wholeCount = streams.filter((each) => isWhole(each, CHUNK_COUNT)).length;
  const slowest = Math.max(...streams.map(({ elapsedMs }) => elapsedMs)) / (CHUNK_COUNT * GAP_MS);
  return { wholeCount, summary: `${wholeCount} whole, the slowest in ${slowest.toFixed(2)} x its schedule` };
}

export default async function concurrency(): Promise<Finding[]> {
  return withServers(CHUNK_COUNT, GAP_MS, async (urls) => {
    const ours = await flood(urls.ours);
    const peer = await flood(urls.peer);
    const measured = `${ours.summary} (aimock: ${peer.summary})`;
    return [
      { target: '200 concurrent streams lose nothing', measured, isMet: ours.wholeCount === STREAM_COUNT },
    ];
  });
}
