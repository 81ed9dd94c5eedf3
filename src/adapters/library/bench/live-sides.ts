import { resolve } from 'node:path';
import type { Side, Subject } from '../../../core/bench/events.ts';
import { ChatrigError } from '../../../core/errors.ts';
import type { HostDriver } from '../../../core/ports/host-driver.ts';
import { DEFAULT_TIMEOUT_MS } from '../../../core/progress.ts';
import { Repository } from '../../git/repository.ts';
import type { HostOptions } from '../../hosts/host-for-build.ts';
import { type AppSources, appSourcesIn } from '../../run-files/app-sources.ts';
import { buildAtRef, ownPathsOf, preparesWorkingTree } from '../build-at-ref.ts';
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
  | 'baselineRef'
  | 'prepare'
  | 'noPrepare'
  | 'baseline'
  | 'noBaseline'
  | `${Side}${'Settings' | 'Extensions'}`
  | 'productionBuild'
  | 'scale'
  | 'history';
type SidesProject = Project<CommonRequest & Pick<BenchProject['request'], SideKey>>;

export interface LiveSide {
  readonly driver: HostDriver;
  readonly subject: Subject;
  readonly sources?: AppSources;
  /** Set if it comes from git. */
  readonly commit?: string;
  /** True for a copy of the working tree that `prepare` has built. */
  readonly isCopy: boolean;
}

export interface Sides {
  readonly test: LiveSide;
  readonly baseline?: LiveSide;
}

/** Picks the builds, and installs them if need be. With `testRef`, the test build too comes from git. */
export async function liveSides(project: SidesProject, testRef?: string): Promise<Sides> {
  const { test, baseline } = await chosenBuilds(project, testRef);
  // Both names are checked before either build is installed.
  const [testDriver, baselineDriver] = [await driverOf(test), baseline && (await driverOf(baseline))];
  return {
    test: await identified('test', test, testDriver, project),
    baseline: baseline && baselineDriver && (await identified('baseline', baseline, baselineDriver, project)),
  };
}

async function chosenBuilds(
  project: SidesProject,
  testRef: string | undefined,
): Promise<{ test: ChosenBuild; baseline?: ChosenBuild }> {
  const { request, cwd } = project;
  const { baselineRef, signal, onStatus } = request;
  const shared = await sharedHostOptions(project);
  const packaged = async (): Promise<ChosenBuild> => {
    const { productionBuild } = await import('../../install/production-build.ts');
    return { name: await productionBuild(cwd, { signal, onStatus }), options: shared };
  };
  const plain = await (request.productionBuild ? packaged() : testBuild(project, shared));
  const isBuilt = testRef !== undefined || preparesWorkingTree(request, project.config);
  // A wrong ref is refused before anything is built.
  if (isBuilt && baselineRef) await (await Repository.around(project.config.folder)).commitAt(baselineRef);
  const test = await forSide('test', isBuilt ? await buildAtRef(plain, testRef, project) : plain, project);
  // A wrong name is refused before a baseline is built.
  await driverOf(test);
  const baseline = await (baselineRef === undefined
    ? baselineBuild(project, plain, shared)
    : buildAtRef(plain, baselineRef, project));
  return { test, baseline: baseline && (await forSide('baseline', baseline, project)) };
}

async function identified(
  side: Side,
  build: ChosenBuild,
  driver: HostDriver,
  project: SidesProject,
): Promise<LiveSide> {
  const { request } = project;
  const real = isDriver(build) ? undefined : build;
  const source = real?.copyOf ?? real;
  const folder = source && (await realHosts()).serverFolderOf(source.name, source.options);
  const sources = folder === undefined ? undefined : await appSourcesIn(folder, ownPathsOf(project));
  const { label, ...identity } = await driver.identify(request.signal);
  const settings = { ...settingsOf(project), ...request[`${side}Settings`] };
  const subject = {
    build: { label: real?.label ?? label, ...identity },
    settings,
    sourceDigest: sources?.digest,
  };
  return { driver, sources, subject, commit: real?.commit, isCopy: source !== real };
}

/** A build that is taken as it is may have been forgotten, and would pass whatever the change. */
export function staleBuildWarnings({ test, baseline }: Sides): string[] {
  const codeOf = ({ subject: { build, sourceDigest } }: LiveSide): string =>
    `${build.fingerprint} ${sourceDigest}`;
  const isStale =
    baseline?.commit !== undefined &&
    test.commit === undefined &&
    !test.isCopy &&
    codeOf(test) === codeOf(baseline);
  return isStale
    ? [
        `The build is the same as ${baseline.subject.build.label}. If you have changed the app, build it again.`,
      ]
    : [];
}

async function forSide(side: Side, build: ChosenBuild, { request, cwd }: SidesProject): Promise<ChosenBuild> {
  const own = request[`${side}Extensions`]?.map((path) => resolve(cwd, path)) ?? [];
  if (isDriver(build)) {
    if (own.length === 0) return build;
    throw new ChatrigError('input', `${side}Extensions: a driver of your own loads its own extensions.`);
  }
  const { withOwnVersions } = await import('../../vscode/vscode-extensions.ts');
  // A UI that freezes at a large size is what `scale` is there to measure.
  const { idleTimeoutMs = request.scale && 4 * DEFAULT_TIMEOUT_MS } = build.options;
  const extensions = await withOwnVersions(build.options.extensions ?? [], own);
  return { ...build, options: { ...build.options, idleTimeoutMs, extensions } };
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
