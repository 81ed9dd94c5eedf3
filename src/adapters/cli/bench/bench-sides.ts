import { resolve } from 'node:path';
import type { Subject } from '../../../core/bench/events.ts';
import type { HostDriver } from '../../../core/ports/host-driver.ts';
import type { Config } from '../../config/load-config.ts';
import { type HostOptions, hostForBuild, launcherForBuild } from '../../host/host-for-build.ts';
import { withOwnVersions } from '../../host/launchers/vscode-extensions.ts';
import { DEFAULT_IDLE_TIMEOUT_MS } from '../../host/page-host-driver.ts';
import { productionBuild } from '../../install/production-build.ts';
import { chosenBuild, chosenSettings, hostOptions, type NamedBuild } from '../host-flags.ts';
import { tell } from '../output.ts';
import type { BenchFlags } from './bench-flags.ts';

export interface LiveSide {
  readonly driver: HostDriver;
  readonly subject: Subject;
}

export interface Sides {
  readonly test: LiveSide;
  readonly baseline?: LiveSide;
}

/** Picks the builds, and installs them if need be. */
export async function liveSides(flags: BenchFlags, config: Config, signal: AbortSignal): Promise<Sides> {
  const given = await hostOptions(flags, config);
  // A UI that freezes at a large size is what --scale is there to measure.
  const options = {
    ...given,
    idleTimeoutMs: given.idleTimeoutMs ?? (flags.scale && 4 * DEFAULT_IDLE_TIMEOUT_MS),
  };
  const testBuild = flags.productionBuild
    ? { name: await productionBuild(resolve(), { signal, onStatus: tell }), cwd: resolve() }
    : chosenBuild(flags, config);
  const baselineBuild = chosenBaselineBuild(flags, config, testBuild, options);
  const prepare = async (build: NamedBuild, side: 'test' | 'baseline'): Promise<() => Promise<LiveSide>> => {
    const own = flags[`${side}Extension`]?.map((path) => resolve(path)) ?? [];
    const extensions = await withOwnVersions(options.extensions ?? [], own);
    const driver = hostForBuild(build.name, { ...options, cwd: build.cwd, extensions });
    const settings = { ...chosenSettings(flags, config), ...flags[`${side}Setting`] };
    return async () => ({ driver, subject: { build: await driver.identify(signal), settings } });
  };
  // Both names are checked before either build is installed.
  const test = await prepare(testBuild, 'test');
  const baseline = baselineBuild && (await prepare(baselineBuild, 'baseline'));
  return { test: await test(), baseline: await baseline?.() };
}

function chosenBaselineBuild(
  flags: BenchFlags,
  config: Config,
  test: NamedBuild,
  options: HostOptions,
): NamedBuild | undefined {
  if (flags.baselineBuild !== undefined) return { name: flags.baselineBuild, cwd: resolve() };
  if (flags.baseline !== undefined) return undefined;
  const name = config.perfRegression?.baselineBuild;
  const isVsCode = (build: NamedBuild): boolean =>
    launcherForBuild(build.name, { ...options, cwd: build.cwd }).isVsCode;
  if (name !== undefined) {
    const configured = { name, cwd: config.folder };
    if (flags.build === undefined || isVsCode(configured) === isVsCode(test)) return configured;
    tell(`The config's baseline, ${name}, is left out: it is another kind of app than ${test.name}.`);
  }
  const oneSided =
    flags.testSetting ?? flags.baselineSetting ?? flags.testExtension ?? flags.baselineExtension;
  return oneSided ? test : undefined;
}
