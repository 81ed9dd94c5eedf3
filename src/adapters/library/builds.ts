import { resolve } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import type { HostDriver } from '../../core/ports/host-driver.ts';
import { type BuildSpec, buildOptionsSchema } from '../config/app-schema.ts';
import { checkValue } from '../config/check-value.ts';
import { withoutUndefined } from '../config/option.ts';
import type { HOST } from '../config/options.ts';
import type { HostOptions } from '../hosts/host-for-build.ts';
import { hostOptionsOf } from './host-options.ts';
import type { Project } from './project.ts';

type HostProject = Project<typeof HOST>;

/** A `--build` value and how to run it. Nothing is installed or started yet. */
export interface RealBuild {
  readonly name: string;
  /** What results call it, if not by that name. */
  readonly label?: string;
  /** Set if it comes from git. */
  readonly commit?: string;
  /** The build in the working tree, if this is a prepared copy of it. */
  readonly copyOf?: RealBuild;
  readonly options: HostOptions;
}

export type ChosenBuild = RealBuild | HostDriver;

export function isDriver(build: BuildSpec | RealBuild): build is HostDriver {
  return typeof build === 'object' && 'launch' in build;
}

/** Loaded on demand, so that a run on the fakes does without the real hosts. */
export const realHosts = () => import('../hosts/host-for-build.ts');

export async function driverOf(build: ChosenBuild): Promise<HostDriver> {
  return isDriver(build) ? build : (await realHosts()).hostForBuild(build.name, build.options);
}

/** What holds for every build of a run. */
export async function sharedHostOptions({ options, config, cwd }: HostProject): Promise<HostOptions> {
  const { timeoutSeconds, headed, onStatus } = options;
  const extensions = options.extensions?.map((path) => resolve(path));
  return {
    ...(await hostOptionsOf({ ...config, extensions, timeoutSeconds }, onStatus)),
    cwd,
    headed,
    onStatus,
  };
}

/** `key` is the option that `spec` was given as, for errors. */
export async function buildOf(spec: BuildSpec, key: string, shared: HostOptions): Promise<ChosenBuild> {
  if (typeof spec === 'string') return { name: spec, options: shared };
  if (isDriver(spec)) return spec;
  const { build, headed, ...keys } = checkValue(spec, buildOptionsSchema, () => key);
  const own = await hostOptionsOf({ ...keys, folder: resolve(shared.cwd ?? '.') }, shared.onStatus);
  return { name: build, options: { ...shared, ...withoutUndefined({ ...own, headed }) } };
}

/** The build under test: the request's, the config's, or the default one. */
export async function testBuild(project: HostProject, given?: HostOptions): Promise<ChosenBuild> {
  const { options, request, config, cwd } = project;
  const shared = given ?? (await sharedHostOptions(project));
  const spec = options.build ?? (config.server && '.');
  if (spec !== undefined)
    return buildOf(spec, 'build', { ...shared, cwd: request.build === undefined ? config.folder : cwd });
  if (options.config === undefined) throw missing('build', 'a build, such as "demo"');
  return { name: (await import('../hosts/resolve-build.ts')).defaultBuild(cwd), options: shared };
}

/** For what needs the page itself. */
export async function realTestBuild(project: HostProject): Promise<RealBuild> {
  const build = await testBuild(project);
  if (!isDriver(build)) return build;
  throw new ChatrigError('input', 'build: expected a build, such as "demo", and not a driver.');
}

export function missing(key: string, expected: string): ChatrigError {
  return new ChatrigError('input', `${key}: missing; expected ${expected}.`, {
    hint: 'Give it, or give "config" to take it from a config.',
  });
}
