import { join, resolve } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import { promptsOf } from '../../core/play/script.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { builtInScenarios, scenarioNamed } from '../../core/scenario/built-in/index.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { checkValue } from '../config/check-value.ts';
import { hostOptionsOf } from '../config/host-options.ts';
import type { HostOptions } from '../host/host-for-build.ts';
import type { PageHostDriver } from '../host/page-host-driver.ts';
import { JsonLinesSink } from '../run-files/json-lines-sink.ts';
import { createRunFolder, EVENTS_FILE } from '../run-files/run-folder.ts';
import { createTempFolder } from '../system/temp-folder.ts';
import { buildOptionsSchema } from './option-schemas.ts';

export function isDriver(spec: string | object): spec is HostDriver {
  return typeof spec === 'object' && 'launch' in spec;
}

/** `name` is the option's, for errors. */
export async function driverFor(spec: string | object, name: string): Promise<HostDriver> {
  return isDriver(spec) ? spec : realDriverFor(spec, name);
}

export async function realDriverFor(spec: string | object, name: string): Promise<PageHostDriver> {
  const { build, options } = await realBuildOf(spec, name);
  // Loaded on demand, so that a run on the fakes does without it.
  return (await import('../host/host-for-build.ts')).hostForBuild(build, options);
}

export async function realBuildOf(
  spec: string | object,
  name: string,
): Promise<{ build: string; options: HostOptions }> {
  const given = typeof spec === 'string' ? { build: spec } : spec;
  const { build, headed, ...config } = checkValue(given, buildOptionsSchema, () => name);
  return { build, options: { ...(await hostOptionsOf({ ...config, folder: resolve() })), headed } };
}

export function scenariosOf(given: readonly (string | Scenario)[] | undefined): readonly Scenario[] {
  const scenarios = given?.map((each) => (typeof each === 'string' ? scenarioNamed(each) : each));
  const ids = new Set<string>();
  for (const { id } of scenarios ?? []) {
    if (ids.has(id)) throw new ChatrigError('usage', `Two of the scenarios have the id "${id}".`);
    ids.add(id);
  }
  for (const scenario of scenarios ?? []) promptsOf(scenario);
  return scenarios ?? builtInScenarios;
}

/** Runs in the folder `out`, or else in one that goes afterwards. */
export async function inFolder<Results>(
  out: string | undefined,
  run: (folder: string) => Promise<Results>,
): Promise<Results> {
  if (out === undefined) {
    const { path, remove } = createTempFolder();
    return run(path).finally(remove);
  }
  const { path, release } = createRunFolder(out);
  return run(path).finally(release);
}

/** The same, with a log of its events and its results where the folder stays. */
export function inRunFolder<Results>(
  out: string | undefined,
  run: (folder: string, logs: readonly MetricSink<unknown>[]) => Promise<Results>,
  write: (folder: string, results: Results) => Promise<void>,
): Promise<Results> {
  return inFolder(out, async (folder) => {
    if (out === undefined) return run(folder, []);
    const log = new JsonLinesSink(join(folder, EVENTS_FILE));
    const results = await run(folder, [log]).finally(() => log.close());
    await write(folder, results);
    return results;
  });
}
