import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, rmSync, symlinkSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../../src/adapters/system/package-path.ts';

export const SHARED_APPS = [
  'assistant-ui',
  'copilotkit',
  'deep-chat',
  'gradio',
  'mastra',
  'opencode',
  'streamlit',
];
export const OWN_APPS = ['panel', 'shiny'];

/** Sets a third-party app up with a config that says only how it starts. The folder stays, with its screenshots. */
export function installApp(name) {
  const folder = packagePath(`.chatrig/apps/${name}`);
  rmSync(folder, { recursive: true, force: true });
  if (SHARED_APPS.includes(name)) {
    execFileSync(join(process.env.CHATRIG_SHARED, 'apps/install'), [name, folder], { stdio: 'pipe' });
    return folder;
  }
  cpSync(packagePath(`fixtures/apps/${name}`), folder, { recursive: true });
  const env = join(homedir(), '.cache/chat-apps', name, 'env');
  if (!existsSync(join(env, 'bin', name)))
    execFileSync('micromamba', [
      'create',
      '-qy',
      '-p',
      env,
      '-c',
      'conda-forge',
      '-f',
      join(folder, 'conda.txt'),
    ]);
  symlinkSync(env, join(folder, 'env'));
  return folder;
}
