import { NOT_APPLICABLE } from '../observe/not-applicable.ts';
import type { Observed } from '../observe/observation.ts';
import { closingShare, cpuMsBetween, REST } from '../observe/rest.ts';
import type { CpuRecord } from '../ports/instruments.ts';
import { defineMetric, type MetricDefinition } from './metric.ts';

type Play = Pick<Observed, 'cpu' | 'replies'>;

/** What a reply costs the whole app. Its processes are known by their roles, on any host. */
export const cpu = {
  totalCpuMs: defineMetric({
    title: 'total CPU',
    unit: 'ms',
    definition: 'CPU time of every process and worker of the app, from the submit until it has come to rest',
    gates: true,
    floor: 100,
    hasBackground: true,
    needs: ['cpu', 'replies'],
    read: (play) => cpuMsBetween(play.cpu, submitMs(play)),
    explain: (play) => busiest(play.cpu, submitMs(play)),
  }),
  workerCpuMs: partOf(
    'worker',
    'worker CPU',
    "The part of that in the page's workers",
    ({ hasWorkersApart }) => (hasWorkersApart ? undefined : 'only Linux tells the time of threads apart'),
  ),
  extHostCpuMs: {
    ...partOf(
      'extensionHost',
      'extension host CPU',
      'The part in the extension host and the programs that it starts',
      (record) => (record.processes.length > 0 ? undefined : NOT_APPLICABLE.extensionHost),
    ),
    // One full collection of its large heap, which a launch may have in every sample or in none, takes over 100 ms.
    floor: 200,
  },
  serverCpuMs: partOf(
    'server',
    'server CPU',
    "The part in the config's server and the programs that it starts",
    (record) => (record.processes.length > 0 ? undefined : NOT_APPLICABLE.server),
  ),
  afterReplyCpuMs: defineMetric({
    title: 'CPU after the reply',
    unit: 'ms',
    definition: 'The part after the last word is shown',
    gates: true,
    floor: 200,
    hasBackground: true,
    needs: ['cpu', 'replies'],
    read: (play) => cpuMsBetween(play.cpu, lastWordMs(play)),
    explain: (play) => busiest(play.cpu, lastWordMs(play)),
  }),
  idleCpuPercent: defineMetric({
    title: 'CPU at rest',
    unit: '%',
    definition: 'CPU use once the app should be at rest, as a share of one core',
    gates: true,
    floor: 10,
    needs: ['cpu'],
    read: (play) => 100 * closingShare(play.cpu),
    explain: (play) =>
      closingShare(play.cpu) > REST.share
        ? `The app was still at work ${REST.withinMs / 1000} s after the reply. ${busiest(play.cpu, (play.cpu.readAtMs.at(-1) ?? 0) - REST.forMs)}`
        : undefined,
  }),
};

function partOf(
  role: string,
  title: string,
  definition: string,
  whyNot: (part: CpuRecord) => string | undefined,
): MetricDefinition {
  const part = (record: CpuRecord): CpuRecord => ({
    ...record,
    processes: record.processes.filter((process) => process.role === role),
  });
  return defineMetric({
    title,
    unit: 'ms',
    definition,
    gates: true,
    role,
    needs: ['cpu', 'replies'],
    read(play) {
      const unavailable = whyNot(part(play.cpu));
      return unavailable === undefined ? cpuMsBetween(part(play.cpu), submitMs(play)) : { unavailable };
    },
    explain: (play) => busiest(part(play.cpu), submitMs(play)),
  });
}

function submitMs({ replies }: Play): number {
  return replies[0]?.reply.span.startMs ?? 0;
}

function lastWordMs({ replies }: Play): number {
  const last = replies.at(-1);
  return last?.progress.shown.at(-1)?.atMs ?? last?.reply.span.endMs ?? 0;
}

/** Names the processes that took a tenth or more of the time. */
function busiest({ readAtMs, processes }: CpuRecord, sinceMs: number): string | undefined {
  const usedBy = (some: CpuRecord['processes']): number =>
    cpuMsBetween({ readAtMs, processes: some }, sinceMs);
  const parts = [...new Set(processes.map(({ label }) => label))]
    .map((label) => ({ label, ms: usedBy(processes.filter((process) => process.label === label)) }))
    .filter(({ ms }) => ms > 0 && ms >= usedBy(processes) / 10)
    .sort((one, other) => other.ms - one.ms);
  if (parts.length === 0) return undefined;
  return `Spent in ${parts.map(({ label, ms }) => `${label}: ${Math.round(ms)} ms`).join('; ')}.`;
}
