import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installCodeServer, PINNED_CODE_SERVER } from '../../src/adapters/install/code-server.ts';
import { PAGE_CONFIG, plantedBuild, SERVER_CONFIG } from '../../test/support/planted.ts';
import { type Builds, WORK_FOLDER } from './comparison.ts';
import { type Plant, plantInPage } from './vscode-plant.ts';

const BUILDS = join(WORK_FOLDER, 'builds');
const WORKBENCH = 'lib/vscode/out/vs/code/browser/workbench/workbench.js';

export function plantedAgainstClean(variant: string): Builds {
  const [test = '', baseline = ''] = [variant, 'clean'].map((each) => plantedBuild(each, BUILDS));
  // The page's own scenarios are left out, as the targets are for the built-in ones.
  const given = JSON.parse(readFileSync(variant.startsWith('server-') ? SERVER_CONFIG : PAGE_CONFIG, 'utf8'));
  const config = join(BUILDS, `${variant}.config.jsonc`);
  writeFileSync(config, JSON.stringify({ ...given, scenarioFiles: undefined }));
  return { name: variant, test, baseline, config };
}

/** A publicly reported bug, against its fix. */
export function caseAgainstFixed(name: string): Builds {
  const shared = process.env.CHATRIG_SHARED;
  if (!shared) throw new Error('This benchmark needs CHATRIG_SHARED.');
  const [test = '', baseline = ''] = ['bad', 'fixed'].map((variant) => {
    const folder = join(BUILDS, `${name}-${variant}`);
    execFileSync(join(shared, 'cases/build'), [name, variant, folder]);
    return folder;
  });
  return { name, test, baseline, config: join(shared, 'cases/chatrig.config.jsonc') };
}

/** A copy of VS Code in hard links, with the plant at the top of its workbench, against the original. */
export async function plantedVsCode(name: string, plant: Plant): Promise<Builds> {
  const baseline = await installCodeServer(PINNED_CODE_SERVER.replace(/.*@/, ''), {});
  const test = join(BUILDS, name);
  rmSync(test, { recursive: true, force: true });
  mkdirSync(BUILDS, { recursive: true });
  execFileSync('cp', ['-al', baseline, test]);
  const workbench = readFileSync(join(baseline, WORKBENCH), 'utf8');
  // Writing through the link would change the original.
  rmSync(join(test, WORKBENCH));
  writeFileSync(join(test, WORKBENCH), `(${plantInPage})(${JSON.stringify(plant)});\n${workbench}`);
  return { name, test, baseline };
}
