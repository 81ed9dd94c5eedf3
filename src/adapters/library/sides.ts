import { resolve } from 'node:path';
import type { Side, Subject } from '../../core/bench/events.ts';
import { ChatrigError } from '../../core/errors.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import { DEFAULT_TIMEOUT_MS } from '../../core/progress.ts';
import type { OptionsOf } from '../config/option.ts';
import type { BENCH } from '../config/options.ts';
import { Repository } from '../git/repository.ts';
import type { HostOptions } from '../hosts/host-for-build.ts';
import { type AppSources, appSourcesIn } from '../run-files/app-sources.ts';
import { buildAtRef, ownPathsOf, preparesWorkingTree, type RefProject } from './build-at-ref.ts';
import {
  buildOf,
  type ChosenBuild,
  driverOf,
  isDriver,
  realHosts,
  sharedHostOptions,
  testBuild,
} from './builds.ts';

type BenchOnly = Partial<Pick<OptionsOf<typeof BENCH>, 'productionBuild' | 'scale'>>;
type SidesProject = RefProject & { readonly options: BenchOnly };

export interface LiveSide {
  readonly driver: HostDriver;
  readonly subject: Subject;
  readonly sources?: AppSources;
  /** Set if it comes from git. */
  readonly commit?: string;
  /** True for a copy of the working tree that `prepare` has built. */
  readonly isCopy: boolean;
  /** How long the UI may show no progress, if that was given. */
  readonly timeoutMs?: number;
}

export interface Sides {
  readonly test: LiveSide;
  readonly baseline?: LiveSide;
  readonly warnings: readonly string[];
}

/** Picks the builds, and installs them if need be. With `testRef`, the test build too comes from git. */
export async function liveSides(project: SidesProject, testRef?: string): Promise<Sides> {
  const { options, config, cwd } = project;
  const { baselineRef, signal, onStatus } = options;
  const warnings: string[] = [];
  const shared = await sharedHostOptions(project);
  const packaged = async (): Promise<ChosenBuild> => {
    const { productionBuild } = await import('../install/production-build.ts');
    return { name: await productionBuild(cwd, { signal, onStatus }), options: shared };
  };
  const plain = await (options.productionBuild ? packaged() : testBuild(project, shared));
  const isBuilt = testRef !== undefined || preparesWorkingTree(project);
  // A wrong ref is refused before anything is built.
  if (isBuilt && baselineRef) await (await Repository.around(config.folder)).commitAt(baselineRef);
  const tested = await forSide('test', isBuilt ? await buildAtRef(plain, testRef, project) : plain, project);
  // Each name is checked before the next build is made, and both before either is installed.
  const driver = await driverOf(tested);
  const chosen = await (baselineRef === undefined
    ? baselineBuild(project, plain, shared, warnings)
    : buildAtRef(plain, baselineRef, project));
  const other = chosen && (await forSide('baseline', chosen, project));
  const otherDriver = other && (await driverOf(other));
  const test = await identified('test', tested, driver, project);
  const baseline = other && otherDriver && (await identified('baseline', other, otherDriver, project));
  if (baseline && isStale(test, baseline))
    warnings.push(
      `The build is the same as ${baseline.subject.build.label}. If you have changed the app, build it again.`,
    );
  return { test, baseline, warnings };
}

async function identified(
  side: Side,
  build: ChosenBuild,
  driver: HostDriver,
  project: SidesProject,
): Promise<LiveSide> {
  const { options } = project;
  const real = isDriver(build) ? undefined : build;
  const source = real?.copyOf ?? real;
  const folder = source && (await realHosts()).serverFolderOf(source.name, source.options);
  const sources = folder === undefined ? undefined : await appSourcesIn(folder, ownPathsOf(project));
  const { label, ...identity } = await driver.identify(options.signal);
  const settings = { ...options.settings, ...options[`${side}Settings`] };
  const subject = {
    build: { label: real?.label ?? label, ...identity },
    settings,
    sourceDigest: sources?.digest,
  };
  const timeoutMs = real?.options.idleTimeoutMs ?? (options.timeoutSeconds && 1000 * options.timeoutSeconds);
  return { driver, sources, subject, commit: real?.commit, isCopy: source !== real, timeoutMs };
}

/** A build that is taken as it is may have been forgotten, and would pass whatever the change. */
function isStale(test: LiveSide, baseline: LiveSide): boolean {
  const codeOf = ({ subject }: LiveSide): string => `${subject.build.fingerprint} ${subject.sourceDigest}`;
  const isAsItWas = test.commit === undefined && !test.isCopy;
  return baseline.commit !== undefined && isAsItWas && codeOf(test) === codeOf(baseline);
}

async function forSide(side: Side, build: ChosenBuild, { options }: SidesProject): Promise<ChosenBuild> {
  const own = options[`${side}Extensions`]?.map((path) => resolve(path)) ?? [];
  if (isDriver(build)) {
    if (own.length === 0) return build;
    throw new ChatrigError('input', `${side}Extensions: a driver of your own loads its own extensions.`);
  }
  const { withOwnVersions } = await import('../vscode/vscode-extensions.ts');
  // A UI that freezes at a large size is what `scale` is there to measure.
  const { idleTimeoutMs = options.scale && 4 * DEFAULT_TIMEOUT_MS } = build.options;
  const extensions = await withOwnVersions(build.options.extensions ?? [], own);
  return { ...build, options: { ...build.options, idleTimeoutMs, extensions } };
}

async function baselineBuild(
  { options, request, config }: SidesProject,
  test: ChosenBuild,
  shared: HostOptions,
  warnings: string[],
): Promise<ChosenBuild | undefined> {
  if (request.baselineBuild !== undefined) return buildOf(request.baselineBuild, 'baselineBuild', shared);
  if (options.baseline !== undefined || options.noBaseline) return undefined;
  const name = options.baselineBuild;
  if (typeof name === 'string' && !isDriver(test)) {
    const configured = { name, options: { ...shared, cwd: config.folder } };
    if (request.build === undefined) return configured;
    const { launcherForBuild } = await realHosts();
    const [one, other] = [configured, test].map(
      (build) => launcherForBuild(build.name, build.options).isVsCode,
    );
    if (one === other) return configured;
    warnings.push(
      `The config's baseline, ${name}, is left out: it is another kind of app than ${test.name}.`,
    );
  }
  const { testSettings, baselineSettings, testExtensions, baselineExtensions } = options;
  return (testSettings ?? baselineSettings ?? testExtensions ?? baselineExtensions) ? test : undefined;
}
