import { resolve } from 'node:path';
import type { Side, Subject } from '../../../core/bench/events.ts';
import { ChatrigError } from '../../../core/errors.ts';
import { DEFAULT_IDLE_TIMEOUT_MS, type HostDriver } from '../../../core/ports/host-driver.ts';
import type { HostOptions } from '../../host/host-for-build.ts';
import { type AppSources, appSourcesIn } from '../../run-files/app-sources.ts';
import {
  buildOf,
  type ChosenBuild,
  driverOf,
  isDriver,
  realHosts,
  sharedHostOptions,
  testBuild,
} from '../builds.ts';
import { type CommonRequest, type Project, settingsOf } from '../project.ts';
import type { BenchProject } from './bench-setup.ts';

type SideKey =
  | 'baselineBuild'
  | 'baseline'
  | 'noBaseline'
  | `${Side}${'Settings' | 'Extensions'}`
  | 'productionBuild'
  | 'scale';
type SidesProject = Project<CommonRequest & Pick<BenchProject['request'], SideKey>>;

export interface LiveSide {
  readonly driver: HostDriver;
  readonly subject: Subject;
  readonly sources?: AppSources;
}

export interface Sides {
  readonly test: LiveSide;
  readonly baseline?: LiveSide;
}

/** Picks the builds, and installs them if need be. */
export async function liveSides(project: SidesProject): Promise<Sides> {
  const { request, cwd } = project;
  const { signal, onStatus } = request;
  const shared = await sharedHostOptions(project);
  const packaged = async (): Promise<ChosenBuild> => {
    const { productionBuild } = await import('../../install/production-build.ts');
    return { name: await productionBuild(cwd, { signal, onStatus }), options: shared };
  };
  const test = await (request.productionBuild ? packaged() : testBuild(project, shared));
  const baseline = await baselineBuild(project, test, shared);
  // Both names are checked before either build is installed.
  const testDriver = await driverFor('test', test, project);
  const baselineDriver = baseline && (await driverFor('baseline', baseline, project));
  const identified = async (side: Side, build: ChosenBuild, driver: HostDriver): Promise<LiveSide> => {
    const folder = isDriver(build)
      ? undefined
      : (await realHosts()).serverFolderOf(build.name, build.options);
    const sources =
      folder === undefined
        ? undefined
        : await appSourcesIn(folder, request.baseline && resolve(cwd, request.baseline));
    const settings = { ...settingsOf(project), ...request[`${side}Settings`] };
    return {
      driver,
      sources,
      subject: { build: await driver.identify(signal), settings, sourceDigest: sources?.digest },
    };
  };
  return {
    test: await identified('test', test, testDriver),
    baseline: baseline && baselineDriver && (await identified('baseline', baseline, baselineDriver)),
  };
}

async function driverFor(
  side: Side,
  build: ChosenBuild,
  { request, cwd }: SidesProject,
): Promise<HostDriver> {
  const own = request[`${side}Extensions`]?.map((path) => resolve(cwd, path)) ?? [];
  if (isDriver(build)) {
    if (own.length === 0) return build;
    throw new ChatrigError('input', `${side}Extensions: a driver of your own loads its own extensions.`);
  }
  const { withOwnVersions } = await import('../../host/launchers/vscode-extensions.ts');
  // A UI that freezes at a large size is what `scale` is there to measure.
  const { idleTimeoutMs = request.scale && 4 * DEFAULT_IDLE_TIMEOUT_MS } = build.options;
  const extensions = await withOwnVersions(build.options.extensions ?? [], own);
  return driverOf({ ...build, options: { ...build.options, idleTimeoutMs, extensions } });
}

async function baselineBuild(
  { request, config }: SidesProject,
  test: ChosenBuild,
  shared: HostOptions,
): Promise<ChosenBuild | undefined> {
  if (request.baselineBuild !== undefined) return buildOf(request.baselineBuild, 'baselineBuild', shared);
  if (request.baseline !== undefined || request.noBaseline) return undefined;
  const name = config.perfRegression?.baselineBuild;
  if (name !== undefined && !isDriver(test)) {
    const configured = { name, options: { ...shared, cwd: config.folder } };
    if (request.build === undefined) return configured;
    const { launcherForBuild } = await realHosts();
    const [one, other] = [configured, test].map(
      (build) => launcherForBuild(build.name, build.options).isVsCode,
    );
    if (one === other) return configured;
    request.onStatus?.(
      `The config's baseline, ${name}, is left out: it is another kind of app than ${test.name}.`,
    );
  }
  const { testSettings, baselineSettings, testExtensions, baselineExtensions } = request;
  return (testSettings ?? baselineSettings ?? testExtensions ?? baselineExtensions) ? test : undefined;
}
