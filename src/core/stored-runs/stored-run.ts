import type { BenchFact, Machine, Side, Subject } from '../bench/events.ts';
import { ChatrigError } from '../errors.ts';
import type { MetricId } from '../metrics/catalogue.ts';
import { NOT_STORED, type Readings, unavailable } from '../metrics/readings.ts';
import type { ToolChoice } from '../play/tool-choice.ts';

export interface StoredScenario {
  readonly digest?: string;
  readonly size?: number;
  readonly tools?: ToolChoice;
  readonly samples: readonly { readonly launch: number; readonly readings: Readings }[];
  /** The causes of its failed samples. */
  readonly failures?: readonly string[];
  /** Why its run called it failed, if it did. */
  readonly failedBecause?: string;
}

/** One build's samples from a file. */
export interface StoredRun extends Subject {
  /** How messages refer to it, such as its path. */
  readonly name: string;
  readonly fromUpstream: boolean;
  readonly timestamp: string;
  readonly machine: Machine;
  readonly browserVersion?: string;
  readonly cold: boolean;
  readonly cpuThrottle: number;
  readonly endGapMs?: number;
  readonly scenarios: ReadonlyMap<string, StoredScenario>;
}

/** Upstream reads these from counters that Chromium lacks, and so writes 0 whatever happened. */
const UPSTREAM_ALWAYS_ZERO: readonly MetricId[] = [
  'forcedReflowCount',
  'longTaskCount',
  'frameCount',
  'paintCount',
  'compositeLayers',
];

/** Against our real counts, upstream's zeros would look like a regression from nothing. */
export function withoutFalseZeros(stored: StoredRun): StoredRun {
  if (!stored.fromUpstream) return stored;
  const all = [...stored.scenarios.values()].flatMap(({ samples }) => samples);
  const blind = UPSTREAM_ALWAYS_ZERO.filter((id) => all.every(({ readings }) => readings[id] === 0));
  const patch = unavailable(NOT_STORED, ...blind);
  const scenarios = [...stored.scenarios].map(([id, scenario]): [string, StoredScenario] => [
    id,
    { ...scenario, samples: scenario.samples.map((s) => ({ ...s, readings: { ...s.readings, ...patch } })) },
  ]);
  return { ...stored, scenarios: new Map(scenarios) };
}

/** With its failures: the samples that survived a failing run must not make it a pass. */
export function storedSamples(stored: StoredRun, scenario: string, side: Side): BenchFact[] {
  const { samples = [], failures = [], tools } = stored.scenarios.get(scenario) ?? {};
  return [
    ...(tools ? [{ type: 'tools-chosen', scenario, tools } as const] : []),
    ...failures.map((cause): BenchFact => ({ type: 'sample-failed', scenario, side, cause })),
    ...samples.map(
      ({ launch, readings }): BenchFact => ({ type: 'sample', scenario, side, launch, readings }),
    ),
  ];
}

export function storedBrowser({ browserVersion: version }: StoredRun, side: Side): BenchFact[] {
  return version === undefined ? [] : [{ type: 'browser', side, version }];
}

/** A UI that draws its last words only at the end of the stream shows them later after a longer gap. */
export function endGapWarnings(baseline: StoredRun, test: { readonly endGapMs?: number }): BenchFact[] {
  const [its, ours] = [baseline.endGapMs ?? 0, test.endGapMs ?? 0];
  const message = `${baseline.name} was measured with mock.endGapMs ${its}, not ${ours}, which can move the time of the last words by as much. Measure both with the same.`;
  return its === ours ? [] : [{ type: 'warning', message }];
}

/** Throws where a difference in method would be taken for a difference between the builds. */
export function checkComparable(
  baseline: StoredRun,
  test: { readonly cold: boolean; readonly cpuThrottle: number },
  digests: readonly { readonly id: string; readonly digest?: string }[],
): void {
  if (baseline.cold !== test.cold) {
    const [its, ours] = baseline.cold ? ['cold', 'warm'] : ['warm', 'cold'];
    throw new ChatrigError(
      'input',
      `${baseline.name} holds ${its} samples, which cannot be compared with ${ours} ones.`,
      {
        hint: baseline.cold
          ? 'The first message of a launch is many times slower than later ones. Measure with --cold, or save a new baseline.'
          : 'Measure both with --cold, or both without.',
      },
    );
  }
  if (baseline.cpuThrottle !== test.cpuThrottle) {
    throw new ChatrigError(
      'input',
      `${baseline.name} was measured with --cpu-throttle ${baseline.cpuThrottle}, not ${test.cpuThrottle}.`,
      {
        hint: 'Use the same --cpu-throttle for both.',
      },
    );
  }
  for (const { id, digest } of digests) {
    const stored = baseline.scenarios.get(id)?.digest;
    if (stored === undefined || digest === undefined || stored === digest) continue;
    throw new ChatrigError('input', `The scenario "${id}" has changed since ${baseline.name} was measured.`, {
      hint: 'Measure the baseline again with the scenario as it is now.',
    });
  }
}
