import { BYTES_PER_MB } from '../metrics/catalogue.ts';
import type { HolderGrowth } from '../ports/memory.ts';
import { isIgnored } from './ignored.ts';
import { CONFIRMING_ROUNDS } from './judge.ts';
import type { LeakLog } from './leak-log.ts';
import { unitOf } from './measure.ts';
import { heapLabel } from './measures.ts';
import type { Series } from './suspicions.ts';

const MAX_SUSPECTS = 20;
/** A holder that gained a single small entry is noise. */
const NOTABLE_BYTES = 16 * 1024;

export interface Suspect
  extends Pick<HolderGrowth, 'heap' | 'name' | 'source' | 'isSourceGuessed' | 'events' | 'listener'> {
  /** `process` and `storage` are wholes that no snapshot looked into. Their `heap` is their own id. */
  readonly kind: HolderGrowth['kind'] | 'process' | 'storage';
  /** For a holder, whose heap it is in: "the worker highlight.js". */
  readonly process?: string;
  readonly countPerStep: number;
  readonly retainedBytesPerStep: number;
  readonly detachedNodesPerStep: number;
  readonly classes: readonly { name: string; countPerStep: number; bytesPerStep: number }[];
  readonly retainerPath: readonly string[];
  /** The ids of the leaking slopes that it has a notable part in. */
  readonly explains: readonly string[];
  /** The baseline has a holder of this name that grows too. */
  readonly isInBaseline?: boolean;
}

/** By size, but one that explains the verdict comes first, and a new one before one that the baseline has. */
export function suspectsOf(log: LeakLog, leaking: readonly Series[]): Suspect[] {
  const holders = holdersOf(log, leaking, false);
  const unexplained = leaking.filter(
    ({ measure }) => !holders.some(({ explains }) => explains.includes(measure.id)),
  );
  const known = log.all('baseline').flatMap(({ suspects }) => suspects);
  const rank = ({ explains, isInBaseline }: Suspect): number =>
    explains.length === 0 ? 2 : isInBaseline ? 1 : 0;
  return [...holders, ...unexplained.flatMap((series) => partsOf(series, log, false))]
    .map((suspect) => (known.includes(suspect.name) ? { ...suspect, isInBaseline: true } : suspect))
    .sort((a, b) => rank(a) - rank(b) || b.retainedBytesPerStep - a.retainedBytesPerStep)
    .slice(0, MAX_SUSPECTS);
}

/** Those that the config names. */
export function ignoredOf(log: LeakLog, leaking: readonly Series[], all: readonly Series[]): Suspect[] {
  const excused = all.filter(({ ignoredRate, allowedRate }) => ignoredRate > allowedRate);
  return [...holdersOf(log, leaking, true), ...excused.flatMap((series) => partsOf(series, log, true))]
    .sort((a, b) => b.retainedBytesPerStep - a.retainedBytesPerStep)
    .slice(0, MAX_SUSPECTS);
}

function partsOf({ measure, gains }: Series, log: LeakLog, ignored: boolean): Suspect[] {
  const own = gains.filter((part) => isIgnored(part, log.plan.ignore) === ignored);
  const inMB = unitOf(measure) === 'MB';
  return own
    .filter(({ value }, rank) => rank === 0 || value > Math.max(0, (own[0]?.value ?? 0) / 5))
    .map(({ id, name, value }) => ({
      heap: id,
      kind: measure.rule === 'storage' ? 'storage' : 'process',
      name,
      countPerStep: inMB ? 0 : value,
      retainedBytesPerStep: inMB ? value * BYTES_PER_MB : 0,
      detachedNodesPerStep: 0,
      classes: [],
      retainerPath: [],
      explains: ignored ? [] : [measure.id],
    }));
}

function holdersOf(log: LeakLog, leaking: readonly Series[], ignored: boolean): Suspect[] {
  const [seen] = log.all('growth');
  if (!seen) return [];
  const { steps } = seen;
  const processes = log.samples('measured').at(-1)?.census.processes ?? [];
  const baselineRateOf = (id: string): number =>
    log.all('baseline')[0]?.slopes.find((slope) => slope.id === id)?.heldPerStep ?? 0;
  const explainedBy = (growth: HolderGrowth): Series[] =>
    leaking.filter(({ measure, rate }) => {
      const share = measure.heaps.includes(growth.heap) ? measure.shareOf(growth) : 0;
      return (
        share > 0 &&
        share / steps >= (rate - baselineRateOf(measure.id)) / 50 &&
        (measure.rule !== 'callbacks' || growth.count >= CONFIRMING_ROUNDS)
      );
    });
  return seen.growth
    .filter((growth) => growth.owner === 'app' && isIgnored(growth, log.plan.ignore) === ignored)
    .map((growth) => ({ growth, explains: explainedBy(growth).map(({ measure }) => measure.id) }))
    .filter(
      ({ growth, explains }) =>
        explains.length > 0 || growth.count >= CONFIRMING_ROUNDS || growth.bytes >= NOTABLE_BYTES,
    )
    .map(({ growth, explains }) => ({
      heap: growth.heap,
      process:
        processes.find(({ id, heapBytes }) => id === growth.heap && heapBytes !== undefined)?.label ??
        `the ${heapLabel(growth.heap)}`,
      kind: growth.kind,
      name: growth.name,
      source: growth.source,
      isSourceGuessed: growth.isSourceGuessed,
      events: growth.events,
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
