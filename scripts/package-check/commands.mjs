import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** @typedef {import('./project.mjs').Project} Project */

const DEMO = 'node_modules/chatrig/dist/demo';
const MAIN = 'node_modules/chatrig/dist/adapters/cli/main.js';
const OWN_SCENARIO = `import { ScenarioBuilder } from 'chatrig';
export default new ScenarioBuilder('mine').stream('The ferry leaves at noon.' as string).build();`;
const STEPS = `# Scenario: The ferry

## Steps
1. Send "When is the ferry?"
2. Verify the reply contains "at noon"`;

/**
 * A real use of each command, in an order in which each finds the files that it needs.
 * @type {Record<string, (chatrig: (line: string, exits?: number) => string, project: Project) => unknown>}
 */
const USES = {
  scenarios(chatrig, project) {
    project.write('mine.ts', OWN_SCENARIO);
    assert.equal(JSON.parse(chatrig('scenarios --json --scenario-file mine.ts')).at(-1).id, 'mine');
  },
  skill: (chatrig) => assert.match(chatrig('skill'), /^---\s+name: chatrig\s+description: .*behaviour bugs/),
  doctor: (chatrig) => assert.match(chatrig('doctor --build demo'), /shown whole/),
  init(chatrig, project) {
    assert.match(chatrig(`init --build ${DEMO} --config own.jsonc`), /shown whole/);
    assert.ok(JSON.parse(project.read(JSON.parse(project.read('own.jsonc')).$schema)).properties.surface);
  },
  check: (chatrig) => assert.match(chatrig('check -b demo:ime-sends --check ime-enter', 1), /BROKEN/),
  bench(chatrig) {
    const run = 'bench -b demo:long-tasks --baseline-build demo -s text-only --shard 1/1 --out run';
    assert.match(chatrig(run, 1), /blockMainThread/);
    // Real VS Code, with the bundled workspace.
    assert.match(chatrig('bench -s tool-read-file --runs 1 --verbose'), /timeToFirstToken/);
  },
  bisect(chatrig, project) {
    const git = (/** @type {string} */ line) => project.run('git', line.split(' '));
    const commit =
      '-c user.name=check -c user.email=check@example.invalid -c commit.gpgsign=false commit -qam';
    cpSync(join(project.folder, DEMO), join(project.folder, 'site'), { recursive: true });
    for (const line of ['init', 'add site', `${commit} Fast`]) git(line);
    const slow =
      "<script>addEventListener('keydown', ({ key }) => { for (const end = Date.now() + 300; key === 'Enter' && Date.now() < end; ); }, true)</script>";
    project.write('site/index.html', project.read('site/index.html') + slow);
    git(`${commit} Slow`);
    project.write('site.jsonc', { build: 'site', surface: JSON.parse(project.read('own.jsonc')).surface });
    assert.match(
      chatrig('bisect --good HEAD~ --config site.jsonc -s text-only', 1),
      /first bad commit is \w+ "Slow"/,
    );
  },
  compare: (chatrig) => assert.match(chatrig('compare run run --verbose'), /longTaskCount/),
  merge: (chatrig) => assert.match(chatrig('merge run --out merged', 1), /REGRESSION/),
  report: (chatrig) => assert.match(chatrig('report merged', 1), /REGRESSION/),
  leak: (chatrig) => assert.match(chatrig('leak -b demo:listener-leak -s text-only', 1), /"resize" listener/),
  'e2e generate'(chatrig, project) {
    // Real VS Code, with the bundled mock world.
    project.write('e2e/world.jsonc', { replies: [{ keywords: ['ferry'], reply: 'It leaves at noon.' }] });
    project.write('e2e/01-ferry.scenario.md', STEPS);
    assert.match(chatrig('e2e generate'), /1 passed, 0 failed/);
  },
  'e2e run': (chatrig) => assert.match(chatrig('e2e run'), /1 passed, 0 failed/),
  async mock(_, { folder, env }) {
    // On Windows the command is a script, which would not pass a signal on.
    const child = spawn('node', [MAIN, 'mock'], { cwd: folder, env, stdio: ['ignore', 'pipe', 'ignore'] });
    const closed = once(child, 'close');
    try {
      const { value = '' } = await createInterface(child.stdout)[Symbol.asyncIterator]().next();
      const body = JSON.stringify({
        stream: true,
        messages: [{ role: 'user', content: '[scenario:text-only]' }],
      });
      const response = await fetch(`${/http\S+/.exec(value)}/v1/chat/completions`, { method: 'POST', body });
      assert.match(await response.text(), /data: \[DONE\]/);
    } finally {
      child.kill('SIGINT');
    }
    assert.equal((await closed)[0], process.platform === 'win32' ? null : 130);
  },
};

const QUICK = ['scenarios', 'skill', 'doctor'];

/**
 * @param {Project} project
 * @param {{ quick: boolean }} options
 */
export async function checkCommands(project, { quick }) {
  /** @param {string} line */
  const chatrig = (line, exits = 0) => project.run('chatrig', line.split(' '), { exits });
  if (!quick) {
    const { version } = JSON.parse(project.read('node_modules/chatrig/package.json'));
    assert.equal(project.run('npx', ['--no', '--', 'chatrig', '--version']).trim(), version);
    const listed = commandsUnder('', chatrig).sort();
    assert.deepEqual(
      listed,
      Object.keys(USES).sort(),
      `--help lists ${listed.join(', ')}. Each needs a use in USES.`,
    );
  }
  for (const [name, use] of Object.entries(USES)) {
    if (quick && !QUICK.includes(name)) continue;
    await use(chatrig, project);
    console.log(`chatrig ${name}`);
  }
}

/**
 * The commands that `--help` lists, with each group replaced by its own.
 * @param {string} parent
 * @param {(line: string) => string} chatrig
 * @returns {string[]}
 */
function commandsUnder(parent, chatrig) {
  const [, section] = chatrig(`${parent} --help`.trim()).split('\nCommands:\n');
  if (section === undefined) return [parent];
  const names = (section.match(/(?<=^ {2})[\w-]+/gm) ?? []).filter((name) => name !== 'help');
  return names.flatMap((name) => commandsUnder(`${parent} ${name}`.trim(), chatrig));
}
