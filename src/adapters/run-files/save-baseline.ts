import { existsSync } from 'node:fs';
import { copyFile } from 'node:fs/promises';
import { z } from 'zod';
import type { BenchResults, SideResults } from '../../core/bench/results/bench-results.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { writeJson } from './write-file.ts';

const earlierSchema = z.looseObject({
  formatVersion: z.number().optional(),
  cold: z.boolean().optional(),
  cpuThrottle: z.number().optional(),
  scenarios: z.record(z.string(), z.unknown()),
});

/** Only the test build's own samples, without its comparison. */
export function testSideOf(results: BenchResults): SideResults {
  const { formatVersion, timestamp, platform, runsPerScenario, buildMode, build, settings } = results;
  const { machine, cold, cpuThrottle, scenarios } = results;
  return {
    formatVersion,
    timestamp,
    platform,
    runsPerScenario,
    buildMode,
    build,
    settings,
    machine,
    cold,
    cpuThrottle,
    scenarios,
  };
}

/**
 * Stores one build's samples at `path`. Scenarios that are only in the file stay in it when they
 * were measured the same way. Otherwise they cannot, and the whole file is first copied aside.
 */
export async function saveBaseline(
  path: string,
  side: SideResults,
): Promise<{ kept: string[]; copy?: string }> {
  const earlier = existsSync(path) ? await readJsonc(path, earlierSchema) : undefined;
  const sameMethod =
    earlier?.formatVersion !== undefined &&
    earlier.cold === side.cold &&
    earlier.cpuThrottle === side.cpuThrottle;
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
