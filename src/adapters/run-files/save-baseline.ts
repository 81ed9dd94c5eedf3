import { existsSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { z } from 'zod';
import type { BenchResults, SideResults } from '../../core/bench/results/bench-results.ts';
import { canonicalJson } from '../../core/canonical-json.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { withLock } from '../system/lock.ts';
import { unmasked } from '../system/secrets.ts';
import { writeJson } from '../system/write-file.ts';

interface Saved {
  /** The scenarios whose earlier samples are still in the file. */
  readonly kept: string[];
  /** Where the earlier file is, if some of its scenarios could not stay. */
  readonly copy?: string;
}

/** `sourceDigest` is of the code that `server` runs. */
type Side = SideResults & { readonly sourceDigest?: string };

const earlierSchema = z.looseObject({
  build: z.looseObject({}).optional().catch(undefined),
  scenarios: z.record(z.string(), z.unknown()),
});
/** The file says these once, of all its scenarios. */
const SHARED = [
  'formatVersion',
  'sourceDigest',
  'settings',
  'machine',
  'browserVersion',
  'cold',
  'cpuThrottle',
  'endGapMs',
] as const;

/** Only the test build's own samples, without its comparison. */
export function testSideOf(results: BenchResults): SideResults {
  const own = ['timestamp', 'platform', 'runsPerScenario', 'buildMode', 'build', ...SHARED, 'scenarios'];
  return Object.fromEntries(own.map((key) => [key, Reflect.get(results, key)])) as unknown as SideResults;
}

/**
 * Stores one build's samples at `path`. Scenarios that are only in the file stay in it when they
 * are of the same build, measured the same way. Otherwise they cannot, and the whole file is first copied aside.
 */
export function saveBaseline(path: string, side: Side): Promise<Saved> {
  // Of two runs that read the file at once, the later write would drop the other's scenarios.
  return withLock(path, {}, () => mergeInto(path, side));
}

async function mergeInto(path: string, side: Side): Promise<Saved> {
  const earlier = existsSync(path)
    ? unmasked(await readJsonc(path, earlierSchema), [side.build, side.settings])
    : undefined;
  // An address alone does not say what code was behind it.
  const isKnown = side.sourceDigest !== undefined || !/^https?:/i.test(side.build.fingerprint);
  const isAlike =
    isKnown &&
    earlier !== undefined &&
    earlier.build?.fingerprint === side.build.fingerprint &&
    SHARED.every((key) => canonicalJson(earlier[key]) === canonicalJson(side[key]));
  const kept = isAlike ? earlier.scenarios : {};
  const others = Object.keys(earlier?.scenarios ?? {}).filter((id) => !Object.hasOwn(side.scenarios, id));
  const copy = !isAlike && others.length > 0 ? `${path}.${Date.now()}.earlier` : undefined;
  if (copy) await copyFile(path, copy);
  await writeJson(path, {
    ...side,
    baselineBuildVersion: side.build.label,
    scenarios: { ...kept, ...side.scenarios },
  });
  return { kept: isAlike ? others : [], copy };
}
