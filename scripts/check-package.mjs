// Installs chatrig into an empty project and uses it from there: every command, every entry point
// with its types, and the manual's examples in TypeScript.
//
//   node scripts/check-package.mjs [--node PATH] [--from pack|git] [--quick]
//
// --quick asks no registry and starts no VS Code: it unpacks the tarball beside links to this
// checkout's dependencies, and leaves out most of what needs a browser.
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { checkCommands } from './package-check/commands.mjs';
import { addTools, install } from './package-check/install.mjs';
import { checkExamples, checkImports } from './package-check/library.mjs';
import { Project } from './package-check/project.mjs';

const { values } = parseArgs({
  options: {
    node: { type: 'string', default: process.execPath },
    from: { type: 'string', default: 'pack' },
    quick: { type: 'boolean', default: false },
  },
});
const { node, from, quick } = values;
if ((from !== 'pack' && from !== 'git') || (quick && from === 'git')) {
  console.error('--from is pack or git, and --quick is for pack.');
  process.exit(2);
}

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'package-')));
const project = new Project(join(scratch, 'my café'), resolve(node));
try {
  mkdirSync(project.folder);
  console.log(`Node ${project.run('node', ['--version']).trim()}, from ${from}`);
  install(project, { from, quick, scratch });
  // Before the optional peers are there, as only types and contracts may need them.
  checkImports(project);
  await checkCommands(project, { quick });
  addTools(project, { quick });
  await checkExamples(project, { quick });
  console.log('The package works.');
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
