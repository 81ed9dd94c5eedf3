import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { ChatrigError } from '../../../core/errors.ts';
import { CONFIG_FILE, type Config, loadConfig } from '../../config/load-config.ts';
import { configured, type RequestOf } from '../../config/option.ts';
import { INIT, SIDES } from '../../config/options.ts';
import { defaultBuild } from '../../hosts/resolve-build.ts';
import { type DoctorFindings, type DoctorFrontend, doctor } from '../doctor.ts';
import { openProject } from '../project.ts';
import { inFolder } from '../run.ts';
import { editConfig } from './edit-config.ts';
import { proposePrepare } from './propose-prepare.ts';
import { proposeSurface } from './propose-surface.ts';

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
  const server = request.server === undefined ? undefined : { ...existing.server, command: request.server };
  const config = { ...existing, server: server ?? existing.server };
  const project = await openProject('init', INIT, { ...request, config: path }, { config });
  const { options } = project;
  const fromConfig = (given: string): string =>
    existsSync(given) ? `./${relative(folder, resolve(given)).replaceAll('\\', '/')}` : given;
  const usualBuild = () => (config.server ? undefined : (options.build ?? defaultBuild(resolve())));
  const configText = await editConfig(path, {
    build: request.build === undefined ? usualBuild() : fromConfig(request.build),
    extensions: request.extensions?.map(fromConfig),
    settings: request.settings && options.settings,
    server,
    prepare: configured(config, SIDES.prepare) === undefined ? await proposePrepare(folder) : undefined,
    ...(await inFolder({ ...options, frontend }, [], (output) => proposeSurface(project, output))),
  });
  frontend.onConfig?.(path, configText);
  const { headed, timeoutSeconds, mock, out, signal, onStatus } = request;
  const findings = await doctor(
    { config: path, headed, timeoutSeconds, mock, out, signal, onStatus },
    frontend,
  );
  return { ...findings, configText };
}
