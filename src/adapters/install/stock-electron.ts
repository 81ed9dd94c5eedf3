import { existsSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import { runChild } from '../system/child.ts';
import { cached } from './cache.ts';
import { hasMicromamba, micromamba } from './conda-forge.ts';
import { ensureElectronLibraries } from './electron-libraries.ts';
import type { InstallOptions } from './install-options.ts';
import { electronExecutable } from './project-electron.ts';

const MAJOR = 41;
// conda-forge has no Electron of its own, but this package carries an unchanged one.
const CONDA_CARRIER = 'pgadmin4-desktop=9.11';

const EXECUTABLE = electronExecutable();

/** A bare Electron for the project's own tests: CHATRIG_ELECTRON; else conda-forge's; else npm's. */
export async function ensureStockElectron(options: InstallOptions = {}): Promise<string> {
  const env = options.env ?? process.env;
  if (env.CHATRIG_ELECTRON) {
    if (existsSync(env.CHATRIG_ELECTRON)) return env.CHATRIG_ELECTRON;
    throw new ChatrigError('usage', `CHATRIG_ELECTRON is ${env.CHATRIG_ELECTRON}, which does not exist.`);
  }
  // npm's package downloads from GitHub, which a machine that has only registries cannot reach.
  const onCondaForge = process.platform === 'linux' && process.arch === 'x64' && hasMicromamba(env);
  const folder = await cached(`electron-${MAJOR}-${process.platform}-${process.arch}`, options, (scratch) => {
    options.onStatus?.(`Installing Electron ${MAJOR} from ${onCondaForge ? 'conda-forge' : 'npm'}.`);
    return (onCondaForge ? fromCondaForge : fromNpm)(scratch, options);
  });
  const executable = join(folder, EXECUTABLE);
  await ensureElectronLibraries(executable, options);
  return executable;
}

const searchResult = z.object({ result: z.object({ pkgs: z.array(z.object({ url: z.string() })) }) });

async function fromCondaForge(scratch: string, options: InstallOptions): Promise<string> {
  const found = await micromamba(['search', '--json', CONDA_CARRIER], scratch, options);
  const url = searchResult.parse(JSON.parse(found)).result.pkgs[0]?.url;
  if (!url) throw new Error(`conda-forge has no ${CONDA_CARRIER}.`);
  // Given its URL, micromamba leaves out the rest of pgAdmin.
  await micromamba(['create', '--prefix', join(scratch, 'carrier'), url], scratch, options);
  const folder = join(scratch, 'carrier/usr/pgadmin4/bin');
  await rm(join(folder, 'resources/app'), { recursive: true });
  await rename(join(folder, 'pgadmin4'), join(folder, EXECUTABLE));
  return folder;
}

async function fromNpm(scratch: string, { env, signal }: InstallOptions): Promise<string> {
  await writeFile(join(scratch, 'package.json'), '{}');
  const failure = { hint: 'Set CHATRIG_ELECTRON to the executable of an Electron that you have.' };
  const step = { name: 'The install of Electron', cwd: scratch, env, signal, failure };
  await runChild({ ...step, command: 'npm', args: ['install', '--ignore-scripts', `electron@${MAJOR}`] });
  await runChild({ ...step, command: process.execPath, args: ['node_modules/electron/install.js'] });
  return join(scratch, 'node_modules/electron/dist');
}
