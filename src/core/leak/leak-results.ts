import { FORMAT_VERSION } from '../events.ts';
import { BYTES_PER_MB } from '../metrics/catalogue.ts';
import type { Failure } from '../play/failure.ts';
import type { Census } from '../ports/memory.ts';
import { type Judged, judgeAll, needsBaseline } from './against-baseline.ts';
import type { LeakPlan } from './events.ts';
import type { Finding } from './judge.ts';
import type { LeakLog } from './leak-log.ts';
import { type Measure, unitOf } from './measure.ts';
import { ignoredOf, type Suspect, suspectsOf } from './suspects.ts';
import { unwatchedOf } from './unwatched.ts';

/** "A step" is a cycle or a message, as `mode.unit` says. */
export interface Slope {
  readonly id: string;
  readonly label: string;
  readonly unit: 'MB' | 'count';
  /** Absent in the results of chatrig 0.1, as is `heldPerStep`. */
  readonly rule?: Measure['rule'];
  /** The value at the start, and after each step. */
  readonly values: readonly number[];
  readonly perStep: number;
  readonly interval: readonly [number, number] | null;
  readonly recentPerStep: number;
  readonly total: number;
  readonly leftByNewChat?: number;
  /** The growth that is held against the build: the recent slope, less what is ignored or released. */
  readonly heldPerStep?: number;
  readonly inBaseline?: { readonly values: readonly number[]; readonly perStep: number };
  readonly finding: Finding;
}

interface Level {
  readonly heapMB: number;
  readonly domNodes: number;
}

/** `leak-results.json`. From `baseline` to `iterations` it is upstream's shape, for the chat's own heap. */
export interface LeakResults extends Omit<LeakPlan, 'baseline'> {
  readonly formatVersion: number;
  readonly verdict: 'pass' | 'leak' | 'failed';
  readonly interrupted: boolean;
  readonly resetReloads: boolean;
  /** The baseline build. It is run only if its figures could change the verdict. */
  readonly comparedWith?: LeakPlan['baseline'] & { readonly wasNeeded: boolean };
  /** The one scenario that a cycle was cut down to, as it took so much memory. */
  readonly only?: string;
  /** Where a leak would not have been seen, each as a phrase. */
  readonly unwatched?: readonly string[];
  /** The level at the start of this build's steps. */
  readonly baseline: Level | null;
  readonly final: Level | null;
  readonly totalResidualMB: number | null;
  readonly totalResidualNodes: number | null;
  readonly iterations: readonly Record<`${'before' | 'after' | 'delta'}${'HeapMB' | 'DomNodes'}`, number>[];
  readonly slopes: readonly Slope[];
  readonly suspects: readonly Suspect[];
  /** Suspects that the config names. */
  readonly ignored: readonly Suspect[];
  /** Relative to the run's folder. */
  readonly snapshots: readonly string[];
  readonly skipped: readonly { readonly scenario: string; readonly reason: string }[];
  readonly failures: readonly Failure[];
  readonly warnings: readonly string[];
}

export function leakResultsOf(log: LeakLog): LeakResults {
  const judged = judgeAll(log);
  const { baseline: other, ...plan } = log.plan;
  const leaking = judged.filter(({ finding }) => finding === 'leak').map(({ series }) => series);
  const failures = log.all('failed').map(({ type: _, atMs: __, ...failure }) => failure);
  const how = log.all('ended')[0]?.how ?? 'interrupted';
  const isWhole = how === 'finished' && failures.length === 0;
  const verdict = leaking.length > 0 ? 'leak' : isWhole ? 'pass' : 'failed';
  const keepsSnapshots = verdict !== 'pass' || log.plan.heapSnapshots;
  const levels = log.samples('measured').map(({ census }) => levelOf(census));
  const [baseline = null] = levels;
  const final = levels.at(-1) ?? null;
  return {
    formatVersion: FORMAT_VERSION,
    verdict,
    interrupted: how === 'interrupted',
    ...plan,
    comparedWith: other && { ...other, wasNeeded: needsBaseline(log) },
    only: log.all('warmed-up')[0]?.only,
    unwatched: unwatchedOf(log, judged),
    resetReloads: log.resetReloads,
    baseline,
    final,
    totalResidualMB: baseline && final && final.heapMB - baseline.heapMB,
    totalResidualNodes: baseline && final && final.domNodes - baseline.domNodes,
    iterations: levels.slice(1).map((after, index) => iterationOf(levels[index] ?? after, after)),
    slopes: judged.map(slopeOf),
    suspects: keepsSnapshots ? suspectsOf(log, leaking) : [],
    ignored: ignoredOf(
      log,
      leaking,
      judged.map(({ series }) => series),
    ),
    snapshots: keepsSnapshots
      ? [...log.all('growth'), ...log.all('baseline')].flatMap(({ files }) => files)
      : [],
    skipped: log.all('skipped').map(({ scenario, reason }) => ({ scenario, reason })),
    failures,
    warnings: log.warnings,
  };
}

function levelOf({ heaps, nodes }: Census): Level {
  return { heapMB: ((heaps.webview ?? heaps.renderer)?.bytes ?? Number.NaN) / BYTES_PER_MB, domNodes: nodes };
}

function iterationOf(before: Level, after: Level): LeakResults['iterations'][number] {
  return {
    beforeHeapMB: before.heapMB,
    afterHeapMB: after.heapMB,
    deltaHeapMB: after.heapMB - before.heapMB,
    beforeDomNodes: before.domNodes,
    afterDomNodes: after.domNodes,
    deltaDomNodes: after.domNodes - before.domNodes,
  };
}

function slopeOf({ series, finding, heldRate, inBaseline }: Judged): Slope {
  const { measure, values, trend, leftByNewChat } = series;
  return {
    id: measure.id,
    label: measure.label,
    unit: unitOf(measure),
    rule: measure.rule,
    values,
    perStep: trend.slope,
    interval: trend.interval ?? null,
    recentPerStep: trend.recentSlope,
    total: trend.total,
    leftByNewChat,
    heldPerStep: heldRate,
    inBaseline: inBaseline && { values: inBaseline.values, perStep: inBaseline.perStep },
    finding,
  };
}
