import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { ChatrigError } from '../../../core/errors.ts';
import { CONFIG_FILE, type Config, loadConfig } from '../../config/load-config.ts';
import { configured, type RequestOf } from '../../config/option.ts';
import { INIT, SIDES } from '../../config/options.ts';
import { NeedsProvider } from '../../hosts/init/find-input.ts';
import { defaultBuild } from '../../hosts/resolve-build.ts';
import { shownPath } from '../../run-files/shown-path.ts';
import { writeWhole } from '../../system/write-file.ts';
import { type DoctorFindings, type DoctorFrontend, tryConfig } from '../doctor.ts';
import { openProject } from '../project.ts';
import { inFolder } from '../run.ts';
import { editConfig } from './edit-config.ts';
import { proposePrepare } from './propose-prepare.ts';
import { proposeSurface } from './propose-surface.ts';
import { STARTER_SETUP, starterSetup } from './starter-setup.ts';

const LOCALHOST = 'http://localhost:{port}/';

export type InitRequest = RequestOf<typeof INIT>;

/** What `doctor` found with the config, whose whole text is `configText`. */
export interface InitFindings extends DoctorFindings {
  readonly configText: string;
}

/** Writes a config, with selectors proposed from the live chat, and tries it. */
export async function init(
  request: InitRequest,
  frontend: DoctorFrontend & { onConfig?(path: string, text: string): void } = {},
): Promise<InitFindings> {
  const path = typeof request.config === 'string' ? request.config : CONFIG_FILE;
  const folder = dirname(resolve(path));
  const existing: Config = existsSync(path) ? await loadConfig(path) : { folder };
  const surface: NonNullable<Config['surface']> = existing.surface ?? {};
  const isComplete = 'input' in surface ? 'response' in surface : surface.kind === 'vscode-chat';
  if (isComplete && !request.force)
    throw new ChatrigError('usage', `${path} already has a surface.`, {
      hint: '`chatrig doctor` tries it. --force replaces it and keeps the rest of the file.',
    });
  const server = serverOf(request, existing);
  const config = { ...existing, server };
  const project = await openProject('init', INIT, { ...request, config: path }, { config });
  const { options } = project;
  const fromConfig = (given: string): string =>
    existsSync(given) ? `./${relative(folder, resolve(given)).replaceAll('\\', '/')}` : given;
  const usualBuild = () => (server ? undefined : (options.build ?? defaultBuild(resolve())));
  const keys = {
    build: request.build === undefined ? usualBuild() : fromConfig(request.build),
    extensions: request.extensions?.map(fromConfig),
    settings: request.settings && options.settings,
    server,
    prepare: configured(config, SIDES.prepare) === undefined ? await proposePrepare(folder) : undefined,
  };
  const proposing = inFolder({ ...options, frontend }, [], (output) => proposeSurface(project, output));
  const {
    url,
    losesWords = false,
    ...proposed
  } = await proposing.catch(async (error: unknown) => {
    const module = join(folder, STARTER_SETUP);
    if (!(error instanceof NeedsProvider) || surface.setup !== undefined || existsSync(module)) throw error;
    // It is not run unread, as it would replace settings that the app has stored.
    await writeWhole(module, starterSetup(error.form));
    const command = options.command && { kind: 'webview', command: options.command };
    await editConfig(path, { ...keys, surface: { ...surface, ...command, setup: `./${STARTER_SETUP}` } });
    throw new ChatrigError('usage', error.message, {
      hint: `${shownPath(module)} now fills in the fields that are on screen, and ${path} names it. Look it over, then run init again.`,
    });
  });
  const linked =
    URL.canParse(keys.build ?? '') || !server
      ? url && { build: atLink(keys.build ?? '', url) }
      : url && { server: { ...server, url: atLink(server.url ?? LOCALHOST, url) } };
  const configText = await editConfig(path, { ...keys, ...linked, ...proposed });
  frontend.onConfig?.(path, configText);
  const { headed, timeoutSeconds, mock, out, signal, onStatus } = request;
  const findings = await tryConfig(
    { config: path, headed, timeoutSeconds, mock, out, signal, onStatus },
    frontend,
    losesWords,
  );
  return { ...findings, configText };
}

/** Developers open their apps as localhost, so CORS lists and cookies allow that name and often no other. */
function serverOf({ server: command, url, build }: InitRequest, existing: Config): Config['server'] {
  const server = command === undefined ? existing.server : { ...existing.server, command };
  if (!server && url !== undefined)
    throw new ChatrigError('usage', '--url is for an app that chatrig starts.', {
      hint: 'Add --server COMMAND, or give the address of a running app as --build.',
    });
  if (!server) return undefined;
  if (url !== undefined)
    return { ...server, url: /^https?:/i.test(url) ? url : LOCALHOST + url.replace(/^\//, '') };
  // Stored cookies are for one name, and other builds have an address of their own.
  const isSettled =
    server.url ??
    build ??
    configured(existing, INIT.build) ??
    (existing.surface && 'storageState' in existing.surface);
  return isSettled ? server : { ...server, url: LOCALHOST };
}

/** An address of the config, with its placeholders, moved to where a link leads. */
function atLink(address: string, link: string): string {
  const { hostname, pathname, search, hash } = new URL(link);
  const [, origin = '', query = ''] = /^(\w+:\/\/[^/?#]*)[^?#]*(\?[^#]*)?/.exec(address) ?? [];
  return `${origin.replace('//localhost:', `//${hostname}:`)}${pathname}${search || query}${hash}`;
}
