import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import { runChild } from '../system/child.ts';
import type { InstallOptions } from './install-options.ts';

const PACKAGE = 'node_modules/electron';

/** Within the `dist` folder of npm's package. */
export function electronExecutable(platform: NodeJS.Platform = process.platform): string {
  if (platform === 'darwin') return 'Electron.app/Contents/MacOS/Electron';
  return platform === 'win32' ? 'electron.exe' : 'electron';
}

/** Where the Electron that a project depends on is, or will be once it is downloaded. */
export function electronOf(
  project: string,
  platform: NodeJS.Platform = process.platform,
): string | undefined {
  const folder = join(project, PACKAGE);
  if (!existsSync(folder)) return undefined;
  const note = join(folder, 'path.txt');
  return join(
    folder,
    'dist',
    existsSync(note) ? readFileSync(note, 'utf8').trim() : electronExecutable(platform),
  );
}

/** From Electron 42 on, `npm install` leaves the download to the first start. */
export async function downloadElectronOf(project: string, options: InstallOptions = {}): Promise<void> {
  const executable = electronOf(project);
  if (executable === undefined || existsSync(executable)) return;
  options.onStatus?.(`Downloading the Electron of ${project}.`);
  const hint = `Run \`node ${PACKAGE}/install.js\` in ${project}, or give an Electron's executable as the build.`;
  await runChild({
    name: 'The download of Electron',
    command: process.execPath,
    args: [join(PACKAGE, 'install.js')],
    cwd: project,
    env: options.env,
    signal: options.signal,
    failure: { hint },
  });
  if (!existsSync(executable))
    throw new ChatrigError('install', `The download of Electron left no ${executable}.`, { hint });
}
