// The step "gate" of action.yml: runs the command, and gives its verdict and folder as outputs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { messageOf } from '../../../core/errors.ts';
import { gitSettings } from '../../system/git.ts';
import { packagePath } from '../../system/package-path.ts';
import { EXIT, tell } from '../output.ts';
import { defaultBaseline, isBuiltByWorkflow } from './default-baseline.ts';
import { annotate, linesOf, proposedChange, setOutputs, takesUploads } from './runner.ts';

const COMMANDS = new Map([
  ['bench', { words: ['bench'], results: 'results.json' }],
  ['leak', { words: ['leak'], results: 'leak-results.json' }],
  ['check', { words: ['check'], results: 'check-results.json' }],
  ['explore', { words: ['explore'], results: 'explore-results.json' }],
  ['e2e', { words: ['e2e', 'run'], results: 'ci-summary.md' }],
]);
const E2E_VERDICTS = ['pass', 'broken'];
const POLL_MS = 250;

async function runGate(): Promise<number> {
  const [name = 'bench'] = linesOf('command');
  const command = COMMANDS.get(name);
  if (!command)
    throw new Error(`The input "command" is one of ${[...COMMANDS.keys()].join(', ')}, not "${name}".`);
  const out = resolve(linesOf('out')[0] ?? 'chatrig-results');
  const args = [
    ...['build', 'baseline-build', 'baseline-ref', 'config', 'threshold'].flatMap((flag) =>
      linesOf(flag).map((value) => `--${flag}=${value}`),
    ),
    ...linesOf('scenarios').map((id) => `--scenario=${id}`),
    ...linesOf('args'),
  ];
  // This stands if the step is killed.
  setOutputs({ verdict: 'failed', uploads: String(takesUploads()) });
  if (!takesUploads() && linesOf('artifact').length > 0)
    annotate(
      'notice',
      'This server does not take the upload. Keep the folder in the output "results" yourself.',
    );
  // In a container the workspace is another user's, and git would refuse it.
  const workspace = process.env.GITHUB_WORKSPACE;
  if (workspace) Object.assign(process.env, gitSettings([['safe.directory', workspace]]));
  const base = await defaultBaseline(name, args, proposedChange());
  if (base) args.push(`--baseline-ref=${base}`);
  const isFromGit = args.some((arg) => arg.startsWith('--baseline-ref'));
  // If this fails, the command builds the checkout, or says what is wrong.
  if (isFromGit && (await isBuiltByWorkflow(args).catch(() => false))) args.push('--no-prepare');

  const writtenAt = (file: string): number | undefined =>
    statSync(join(out, file), { throwIfNoEntry: false })?.mtimeMs;
  const before = new Map([command.results, 'events.jsonl'].map((file) => [file, writtenAt(file)]));
  // A run that is refused leaves the files of an earlier one where they are.
  const isNew = (file: string): boolean => ![undefined, before.get(file)].includes(writtenAt(file));
  const line = [...command.words, ...args, '--ci', `--out=${out}`];
  const hasResults = (): boolean => [...before.keys()].some(isNew);
  const child = spawn(process.execPath, [packagePath('dist/adapters/cli/main.js'), ...line], {
    stdio: 'inherit',
  });
  // At a time-out the runner signals this process alone, and kills it ten seconds later.
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  const watch = setInterval(() => {
    if (!hasResults()) return;
    clearInterval(watch);
    setOutputs({ results: out });
  }, POLL_MS);
  const [status] = (await once(child, 'exit').finally(() => clearInterval(watch))) as [number | null];

  const verdictOf = (): string | undefined =>
    name === 'e2e'
      ? E2E_VERDICTS[status ?? EXIT.interrupted]
      : (JSON.parse(readFileSync(join(out, command.results), 'utf8')) as { verdict: string }).verdict;
  setOutputs({
    verdict: (isNew(command.results) && verdictOf()) || 'failed',
    results: hasResults() ? out : '',
  });
  return status ?? EXIT.interrupted;
}

process.exitCode = await runGate().catch((error: unknown) => {
  tell(`chatrig: ${messageOf(error)}`);
  setOutputs({ verdict: 'failed', results: '' });
  return EXIT.usage;
});
