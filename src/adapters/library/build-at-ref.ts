import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { shortHash } from '../../core/bisect/commit-graph.ts';
import { ChatrigError } from '../../core/errors.ts';
import { selectors } from '../config/app-schema.ts';
import { type Config, loadConfig } from '../config/load-config.ts';
import type { HOST, SIDES } from '../config/options.ts';
import { checkoutEnv } from '../git/checkout-env.ts';
import { placeOf, preparedCheckout } from '../git/prepared-checkout.ts';
import { Repository } from '../git/repository.ts';
import type { SurfaceOptions } from '../hosts/surface-for.ts';
import { type ChosenBuild, isDriver, type RealBuild, realHosts } from './builds.ts';
import { surfaceOf } from './host-options.ts';
import type { Project } from './project.ts';

export type RefProject = Project<typeof HOST & typeof SIDES> & {
  readonly options: { readonly history?: string };
};

/** Whether the tested side is built with `prepare`. The config's builds only the config's build. */
export function preparesWorkingTree({ options, request }: RefProject): boolean {
  const command = request.build === undefined ? options.prepare : request.prepare;
  return options.baselineRef !== undefined && !options.noPrepare && command !== undefined;
}

/** The files that a run writes outside its folder. */
export function ownPathsOf({ options }: RefProject): string[] {
  return [options.baseline, options.history].flatMap((path) => (path ? resolve(path) : []));
}

/**
 * The build as it is at a git ref: whichever of its folder, its server and its extensions are in the
 * repository come from a checkout of that commit, or with no ref from a copy of the working tree.
 * The config stays the working tree's, but for the selectors that the commit's own has too.
 */
export async function buildAtRef(
  build: ChosenBuild,
  ref: string | undefined,
  project: RefProject,
): Promise<RealBuild> {
  const { config } = project;
  if (isDriver(build))
    throw new ChatrigError('input', 'build: a driver of your own cannot be taken from git.');
  const { prepare: command, signal, onStatus } = project.options;
  const { name, options } = build;
  const { server, extensions = [], cwd = '.' } = options;
  const repository = await Repository.around(config.folder);
  const commit = ref === undefined ? undefined : await repository.commitAt(ref);
  const { isDemo, isPath, serverFolderOf } = await realHosts();
  const folder = isPath(name) ? resolve(cwd, name) : undefined;
  const parts = isDemo(name) ? [] : [folder, serverFolderOf(name, options), ...extensions];
  if (!parts.some((path) => path !== undefined && repository.within(path) !== undefined))
    throw new ChatrigError(
      'usage',
      `${name} does not come from this repository, so it is the same at every commit.`,
      {
        hint: 'Give a folder of the project as the build or as an extension, or start the app with "server" in the config.',
      },
    );

  const place = { folder: repository.within(config.folder) ?? '', ownPaths: ownPathsOf(project) };
  const root = await preparedCheckout(repository, commit, { command, ...place, signal, onStatus });
  const moved = (path: string): string => {
    const below = repository.within(path);
    if (below === undefined) return path;
    if (existsSync(join(root, below))) return join(root, below);
    throw new ChatrigError(
      'usage',
      `There is no ${below} ${placeOf(commit)}${command ? ' after "prepare"' : ''}.`,
      {
        hint: 'The config\'s "prepare" must build it in a fresh checkout, as in "npm ci && npm run build", under a name that does not change. Keep downloads outside the repository.',
      },
    );
  };
  const at = commit && (commit.hash.startsWith(`${ref}`) ? shortHash(commit) : `${ref}@${shortHash(commit)}`);
  return {
    name: folder === undefined ? name : moved(folder),
    label: at ?? (folder && name),
    commit: commit?.hash,
    copyOf: commit ? undefined : build,
    options: {
      ...options,
      server: server && {
        ...server,
        cwd: server.cwd && moved(server.cwd),
        env: { ...checkoutEnv(repository, root, true), ...server.env },
      },
      extensions: extensions.map(moved),
      surface: commit ? await surfaceAt(repository, root, options.surface, config) : options.surface,
    },
  };
}

/** A change may rename a class along with its selector. A key that only one side's config has would make the sides differ. */
async function surfaceAt(
  repository: Repository,
  root: string,
  surface: SurfaceOptions | undefined,
  config: Config,
): Promise<SurfaceOptions | undefined> {
  const below = config.path && repository.within(config.path);
  if (!surface || !below || !existsSync(join(root, below))) return surface;
  // A config that no longer loads has nothing to add.
  const own = await loadConfig(join(root, below))
    .then(surfaceOf)
    .catch(() => undefined);
  if (!own || (own.kind ?? 'page') !== (surface.kind ?? 'page')) return surface;
  const isShared = ([key, value]: [string, unknown]): boolean =>
    value !== undefined && Reflect.get(surface, key) !== undefined && (key in selectors || key === 'setup');
  return { ...surface, ...Object.fromEntries(Object.entries(own).filter(isShared)) };
}
