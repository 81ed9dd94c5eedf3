import { BYTES_PER_MB } from '../metrics/catalogue.ts';
import type { Failure } from '../play/failure.ts';
import type { Census, HolderGrowth } from '../ports/memory.ts';
import { LEAK_FORMAT_VERSION, type LeakPlan } from './events.ts';
import { CONFIRMING_ROUNDS, type Finding, findingOf, isIgnored } from './judge.ts';
import type { LeakLog } from './leak-log.ts';
import { type Series, seriesOf } from './suspicions.ts';

const MAX_SUSPECTS = 20;
/** A holder that gained a single small entry is noise. */
const NOTABLE_BYTES = 16 * 1024;

/** "A step" is a cycle or a message, as `mode.unit` says. */
export interface Slope {
  readonly id: string;
  readonly label: string;
  readonly unit: 'MB' | 'count';
  /** The baseline, and the value after each step. */
  readonly values: readonly number[];
  readonly perStep: number;
  readonly interval: readonly [number, number] | null;
  readonly recentPerStep: number;
  readonly total: number;
  readonly leftByNewChat?: number;
  readonly finding: Finding;
}

export interface Suspect extends Pick<HolderGrowth, 'heap' | 'kind' | 'name' | 'source' | 'listener'> {
  readonly countPerStep: number;
  readonly retainedBytesPerStep: number;
  readonly detachedNodesPerStep: number;
  readonly classes: readonly { name: string; countPerStep: number; bytesPerStep: number }[];
  readonly retainerPath: readonly string[];
  /** The ids of the leaking slopes that it has a notable part in. */
  readonly explains: readonly string[];
}

interface Level {
  readonly heapMB: number;
  readonly domNodes: number;
}

/** `leak-results.json`. From `baseline` to `iterations` it is upstream's shape, for the chat's own heap. */
export interface LeakResults extends LeakPlan {
  readonly formatVersion: number;
  readonly verdict: 'pass' | 'leak' | 'failed';
  readonly interrupted: boolean;
  readonly resetReloads: boolean;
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
}

export function leakResultsOf(log: LeakLog): LeakResults {
  const judged = seriesOf(log).map((series) => ({ series, finding: findingOf(series, log) }));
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
    formatVersion: LEAK_FORMAT_VERSION,
    verdict,
    interrupted: how === 'interrupted',
    ...log.plan,
    resetReloads: log.resetReloads,
    baseline,
    final,
    totalResidualMB: baseline && final && final.heapMB - baseline.heapMB,
    totalResidualNodes: baseline && final && final.domNodes - baseline.domNodes,
    iterations: levels.slice(1).map((after, index) => iterationOf(levels[index] ?? after, after)),
    slopes: judged.map(({ series, finding }) => slopeOf(series, finding)),
    suspects: keepsSnapshots ? suspectsOf(log, leaking, false) : [],
    ignored: suspectsOf(log, leaking, true),
    snapshots: keepsSnapshots ? log.all('growth').flatMap(({ files }) => files) : [],
    skipped: log.all('skipped').map(({ scenario, reason }) => ({ scenario, reason })),
    failures,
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

function slopeOf({ measure, values, trend, leftByNewChat }: Series, finding: Finding): Slope {
  return {
    id: measure.id,
    label: measure.label,
    unit: measure.rule === 'heap' ? 'MB' : 'count',
    values,
    perStep: trend.slope,
    interval: trend.interval ?? null,
    recentPerStep: trend.recentSlope,
    total: trend.total,
    leftByNewChat,
    finding,
  };
}

/** By size, but a small one that explains the verdict comes before a large one that does not. */
function suspectsOf(log: LeakLog, leaking: readonly Series[], ignored: boolean): Suspect[] {
  const [seen] = log.all('growth');
  if (!seen) return [];
  const { steps } = seen;
  const explainedBy = (growth: HolderGrowth): Series[] =>
    leaking.filter(({ measure, rate }) => {
      const share = measure.heap === growth.heap ? measure.shareOf(growth) : 0;
      return (
        share / steps >= rate / 50 && (measure.rule !== 'callbacks' || growth.count >= CONFIRMING_ROUNDS)
      );
    });
  return seen.growth
    .filter((growth) => growth.owner === 'app' && isIgnored(growth, log.plan.ignore) === ignored)
    .map((growth) => ({ growth, explains: explainedBy(growth).map(({ measure }) => measure.id) }))
    .filter(
      ({ growth, explains }) =>
        explains.length > 0 || growth.count >= CONFIRMING_ROUNDS || growth.bytes >= NOTABLE_BYTES,
    )
    .sort(
      (a, b) =>
        Math.sign(b.explains.length) - Math.sign(a.explains.length) || b.growth.bytes - a.growth.bytes,
    )
    .slice(0, MAX_SUSPECTS)
    .map(({ growth, explains }) => ({
      heap: growth.heap,
      kind: growth.kind,
      name: growth.name,
      source: growth.source,
      listener: growth.listener,
      countPerStep: growth.count / steps,
      retainedBytesPerStep: growth.bytes / steps,
      detachedNodesPerStep: growth.detachedNodes / steps,
      classes: growth.classes.map(({ name, count, bytes }) => ({
        name,
        countPerStep: count / steps,
        bytesPerStep: bytes / steps,
      })),
      retainerPath: growth.path,
      explains,
    }));
}
