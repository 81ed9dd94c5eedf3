import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { aFolderWith, readJson, writeFiles } from './machine.ts';
import { PAGE_CONFIG } from './planted.ts';

const IDENTITY = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];

/** A git repository that goes when the test ends. */
export function aRepository(folder = aFolderWith()) {
  const git = (...args) =>
    execFileSync('git', [...IDENTITY.flatMap((pair) => ['-c', pair]), ...args], {
      cwd: folder,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  git('init', '--quiet', '--initial-branch=main');
  return {
    folder,
    git,
    /** Gives the commit's hash. */
    commit(subject, files = {}) {
      writeFiles(folder, files);
      git('add', '--all');
      git('commit', '--quiet', '--allow-empty', '--message', subject);
      return git('rev-parse', 'HEAD');
    },
    /** Every file with its content, git's own too, but for what a run writes. */
    everything: () =>
      readdirSync(folder, { recursive: true, withFileTypes: true })
        .filter((entry) => entry.isFile() && !/\.chatrig|\/out\b/.test(entry.parentPath))
        .map(({ parentPath, name }) => [
          join(parentPath, name),
          readFileSync(join(parentPath, name), 'base64'),
        ]),
  };
}

const planted = (name) => readFileSync(packagePath('fixtures/planted', name), 'utf8');

/** The file that gives the planted page this defect. */
export function variantFile(variant) {
  return { 'src/variant.js': planted('variant.js').replace("= 'clean'", `= '${variant}'`) };
}

/** The planted page as a project whose `prepare` builds src/ into dist/. */
export function plantedProject() {
  const sources = ['index.html', 'chat.js', 'sse.js', 'worker.js', 'server.js', 'variant.js'];
  return {
    ...Object.fromEntries(sources.map((name) => [`src/${name}`, planted(name)])),
    'package.json': { type: 'module' },
    '.gitignore': 'dist\nout\n.chatrig\n',
    'build.js': "import { cpSync } from 'node:fs';\ncpSync('src', 'dist', { recursive: true });\n",
    'chatrig.config.jsonc': {
      build: 'dist',
      prepare: 'node build.js',
      surface: readJson(PAGE_CONFIG).surface,
    },
  };
}
