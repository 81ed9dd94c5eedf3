import type { Finding } from './benchmark.ts';
import { medianElapsedMs, withServers } from './mock/streams.ts';

/** A long reply, and one far longer than any socket's buffer. */
const CHUNK_COUNTS = [1000, 50_000];

export default async function throughput(): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const chunkCount of CHUNK_COUNTS) {
    const { ours, peer } = await withServers(chunkCount, 0, (urls) => medianElapsedMs(urls, chunkCount, 15));
    const rate = (elapsedMs: number): string =>
      Math.round((chunkCount / elapsedMs) * 1000).toLocaleString('en');
    findings.push({
      target: `unpaced chunks a second, in a reply of ${chunkCount.toLocaleString('en')}, are at least aimock's`,
      measured: `${rate(ours)} against ${rate(peer)}, ${(peer / ours).toFixed(2)} x`,
      isMet: ours <= peer,
    });
  }
  return findings;
}
