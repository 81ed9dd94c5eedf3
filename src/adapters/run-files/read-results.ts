import { existsSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { toolChoice } from '../../core/bench/events.ts';
import { build, formatVersion, machine, settings } from '../../core/events.ts';
import { METRICS } from '../../core/metrics/catalogue.ts';
import { NOT_STORED, type Readings } from '../../core/metrics/readings.ts';
import type { StoredRun, StoredScenario } from '../../core/stored-runs/stored-run.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { BENCH_RUN } from './run-kinds.ts';

const metricValues = Object.fromEntries(METRICS.map(({ id }) => [id, z.number().nullish()]));

const scenarioSchema = z
  .looseObject({
    rawRuns: z.array(z.looseObject(metricValues)),
    launches: z.array(z.int()).optional(),
    digest: z.string().optional(),
    size: z.int().min(1).optional(),
    tools: toolChoice.optional(),
    failures: z.array(z.string()).optional(),
    unavailable: z.record(z.string(), z.string()).optional(),
  })
  .refine(({ launches, rawRuns }) => !launches || launches.length === rawRuns.length, {
    error: 'it must have one entry for each of rawRuns',
    path: ['launches'],
  });

/** Ours and upstream's, which has no `formatVersion`. */
const resultsSchema = z.looseObject({
  formatVersion: formatVersion.optional(),
  timestamp: z.string().optional(),
  platform: z.string().optional(),
  baselineBuildVersion: z.string().nullish(),
  buildMode: build.shape.mode.optional(),
  build: build.optional(),
  settings: settings.optional(),
  machine: machine.optional(),
  browserVersion: z.string().optional(),
  cold: z.boolean().optional(),
  cpuThrottle: z.number().optional(),
  endGapMs: z.number().optional(),
  scenarios: z.record(z.string(), scenarioSchema, {
    error: ({ input }) =>
      Array.isArray(input)
        ? "expected samples by scenario; a leak check's results cannot be compared"
        : undefined,
  }),
  outcomes: z
    .array(z.looseObject({ scenario: z.string(), verdict: z.string(), reason: z.string().optional() }))
    .optional(),
  failures: z
    .array(z.looseObject({ scenario: z.string().optional(), side: z.string(), cause: z.string() }))
    .optional(),
});

/** A results file, given it or its run's folder. */
export function resultsPath({ resultsFile = '' }: { readonly resultsFile?: string }, given: string): string {
  return existsSync(given) && statSync(given).isDirectory() ? join(given, resultsFile) : given;
}

/** Reads a `results.json` or a baseline file, or the results in a run's folder. */
export async function readResults(given: string): Promise<StoredRun> {
  const path = resultsPath(BENCH_RUN, given);
  const file = await readJsonc(path, resultsSchema);
  const fromUpstream = file.formatVersion === undefined;
  const label = file.baselineBuildVersion ?? basename(path);
  return {
    name: path,
    fromUpstream,
    timestamp: file.timestamp ?? '',
    build: file.build ?? {
      label,
      product: 'VS Code',
      mode: file.buildMode ?? 'release',
      fingerprint: label,
      released: false,
    },
    settings: file.settings ?? {},
    machine: file.machine ?? { platform: file.platform ?? 'unknown' },
    browserVersion: file.browserVersion,
    // Upstream launches afresh for every sample.
    cold: file.cold ?? fromUpstream,
    cpuThrottle: file.cpuThrottle ?? 1,
    endGapMs: file.endGapMs,
    scenarios: new Map(
      Object.entries(file.scenarios).map(([id, each]) => [
        id,
        { ...scenarioOf(each, fromUpstream), ...troubleOf(file, id) },
      ]),
    ),
  };
}

/** What went wrong with the file's own build. A failure of its baseline is no concern of a new comparison. */
function troubleOf(
  file: z.output<typeof resultsSchema>,
  id: string,
): Pick<StoredScenario, 'failures' | 'failedBecause'> {
  const failures = (file.failures ?? []).filter(({ scenario, side }) => scenario === id && side === 'test');
  const failed = file.outcomes?.find(({ scenario, verdict }) => scenario === id && verdict === 'failed');
  return {
    failures: file.scenarios[id]?.failures ?? failures.map(({ cause }) => cause),
    failedBecause: failures.length > 0 ? failed?.reason : undefined,
  };
}

function scenarioOf(stored: z.output<typeof scenarioSchema>, fromUpstream: boolean): StoredScenario {
  const readingsOf = (run: (typeof stored.rawRuns)[number]): Readings =>
    Object.fromEntries(
      METRICS.map(({ id }) => {
        const value = run[id];
        const isValue = typeof value === 'number' && !(fromUpstream && value === -1);
        return [id, isValue ? value : { unavailable: stored.unavailable?.[id] ?? NOT_STORED }];
      }),
    );
  return {
    digest: stored.digest,
    size: stored.size,
    tools: stored.tools,
    samples: stored.rawRuns
      .map((run, index) => ({ run, launch: stored.launches?.[index] ?? index }))
      // Upstream keeps a run whose reply never showed, and marks it so.
      .filter(({ run }) => (run as Record<string, unknown>).responseHasContent !== false)
      .map(({ run, launch }) => ({ launch, readings: readingsOf(run) })),
  };
}
