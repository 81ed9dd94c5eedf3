import { existsSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { z } from 'zod';
import type { BenchResults, SideResults } from '../../core/bench/results/bench-results.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { withLock } from '../system/lock.ts';
import { writeJson } from '../system/write-file.ts';

interface Saved {
  /** The scenarios whose earlier samples are still in the file. */
  readonly kept: string[];
  /** Where the earlier file is, if some of its scenarios could not stay. */
  readonly copy?: string;
}

const earlierSchema = z.looseObject({
  formatVersion: z.number().optional(),
  cold: z.boolean().optional(),
  cpuThrottle: z.number().optional(),
  endGapMs: z.number().optional(),
  scenarios: z.record(z.string(), z.unknown()),
});

/** Only the test build's own samples, without its comparison. */
export function testSideOf(results: BenchResults): SideResults {
  const { formatVersion, timestamp, platform, runsPerScenario, buildMode, build, settings } = results;
  const { machine, browserVersion, cold, cpuThrottle, endGapMs, scenarios } = results;
  return {
    formatVersion,
    timestamp,
    platform,
    runsPerScenario,
    buildMode,
    build,
    settings,
    machine,
    browserVersion,
    cold,
    cpuThrottle,
    endGapMs,
    scenarios,
  };
}

/**
 * Stores one build's samples at `path`. Scenarios that are only in the file stay in it when they
 * were measured the same way. Otherwise they cannot, and the whole file is first copied aside.
 */
export function saveBaseline(path: string, side: SideResults): Promise<Saved> {
  // Of two runs that read the file at once, the later write would drop the other's scenarios.
  return withLock(path, {}, () => mergeInto(path, side));
}

async function mergeInto(path: string, side: SideResults): Promise<Saved> {
  const earlier = existsSync(path) ? await readJsonc(path, earlierSchema) : undefined;
  const sameMethod =
    earlier?.formatVersion !== undefined &&
    earlier.cold === side.cold &&
    earlier.cpuThrottle === side.cpuThrottle &&
    earlier.endGapMs === side.endGapMs;
  const kept = sameMethod ? earlier.scenarios : {};
  const others = Object.keys(earlier?.scenarios ?? {}).filter((id) => !Object.hasOwn(side.scenarios, id));
  const copy = !sameMethod && others.length > 0 ? `${path}.${Date.now()}.earlier` : undefined;
  if (copy) await copyFile(path, copy);
  await writeJson(path, {
    ...side,
    baselineBuildVersion: side.build.label,
    scenarios: { ...kept, ...side.scenarios },
  });
  return { kept: sameMethod ? others : [], copy };
}
