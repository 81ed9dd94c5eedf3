import type { Finding } from './benchmark.ts';
import { medianElapsedMs, withServers } from './mock/streams.ts';

/** A long reply, which takes only milliseconds and so needs many rounds, and one far longer than a socket's buffer. */
const SIZES = [
  { chunkCount: 1000, roundCount: 101 },
  { chunkCount: 50_000, roundCount: 11 },
];

export default async function throughput(): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const { chunkCount, roundCount } of SIZES) {
    const { ours, peer } = await withServers(chunkCount, 0, (urls) =>
      medianElapsedMs(urls, chunkCount, roundCount),
    );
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
