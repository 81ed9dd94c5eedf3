import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { CHECKOUT } from './project.mjs';

/** @typedef {import('./project.mjs').Project} Project */

const manifest = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
const TOOLS = ['typescript', '@types/node', '@types/vscode', 'vitest', '@playwright/test'];
const INSTALL = ['install', '--save-dev', '--engine-strict', '--no-audit', '--no-fund'];

/**
 * @param {Project} project
 * @param {{ from: 'pack' | 'git', quick: boolean, scratch: string }} options
 */
export function install(project, { from, quick, scratch }) {
  project.write('package.json', { name: 'my-chat', private: true, type: 'module' });
  const source =
    from === 'git' ? repositoryIn(project, join(scratch, 'source')) : tarballIn(project, scratch);
  if (quick) unpack(project, source);
  else project.run('npm', [...INSTALL, source]);
  console.log('installed');
}

/**
 * @param {Project} project
 * @param {{ quick: boolean }} options
 */
export function addTools(project, { quick }) {
  if (quick) link(project, TOOLS);
  else project.run('npm', [...INSTALL, ...TOOLS.map((name) => `${name}@${manifest.devDependencies[name]}`)]);
}

/**
 * @param {Project} project
 * @param {string} folder
 */
function tarballIn(project, folder) {
  const name = project.run('npm', ['pack', '--silent', '--pack-destination', folder], { cwd: CHECKOUT });
  return join(folder, name.trim());
}

/**
 * The files as they are now, committed or not, with nothing built.
 * @param {Project} project
 * @param {string} folder
 */
function repositoryIn(project, folder) {
  const listed = project.run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], {
    cwd: CHECKOUT,
  });
  for (const name of listed.split('\0').filter((each) => each !== '' && existsSync(join(CHECKOUT, each)))) {
    cpSync(join(CHECKOUT, name), join(folder, name));
  }
  const author = [
    '-c',
    'user.name=check',
    '-c',
    'user.email=check@example.invalid',
    '-c',
    'commit.gpgsign=false',
  ];
  for (const args of [['init'], ['add', '--all'], [...author, 'commit', '--message', 'Check']]) {
    project.run('git', args, { cwd: folder });
  }
  return `git+${pathToFileURL(folder).href}`;
}

/**
 * @param {Project} project
 * @param {string} tarball
 */
function unpack(project, tarball) {
  const modules = join(project.folder, 'node_modules');
  for (const name of ['chatrig', '.bin']) mkdirSync(join(modules, name), { recursive: true });
  project.run('tar', ['-xzf', tarball, '--strip-components=1', '-C', join(modules, 'chatrig')]);
  symlinkSync(join('../chatrig', manifest.bin.chatrig), join(modules, '.bin/chatrig'));
  link(project, Object.keys(manifest.dependencies));
}

/**
 * @param {Project} project
 * @param {readonly string[]} names
 */
function link(project, names) {
  for (const name of names) {
    const path = join(project.folder, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(CHECKOUT, 'node_modules', name), path);
  }
}
