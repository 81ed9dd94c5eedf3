import { statSync } from 'node:fs';
import { expect, it, vi } from 'vitest';
import { projectIn } from '../support/cli.ts';
import { aRepository, plantedProject, variantFile } from '../support/git.ts';
import { writeFiles } from '../support/machine.ts';

it('in a dozen commits, bench finds the slowdown and bisect its commit, across a stop, and no file changes', async () => {
  const repository = aRepository();
  const files = plantedProject();
  const changes = {
    0: files,
    6: { 'build.js': 'syntax error' },
    7: { 'build.js': files['build.js'] },
    9: variantFile('main-cpu'),
  };
  const hashes = Array.from({ length: 12 }, (_, index) =>
    repository.commit(`Change ${index}`, changes[index]),
  );
  writeFiles(repository.folder, {
    'src/sse.js': `${files['src/sse.js']}// in the works\n`,
    'notes.txt': 'new',
  });
  const before = repository.everything();
  const project = projectIn(repository.folder);

  const gate = await project.run(`bench --baseline-ref ${hashes[0]} -s text-only`);
  expect(gate).toMatchObject({ code: 1, stdout: expect.stringContaining('burn (variant.js') });

  const stopped = project.start(`bisect --good ${hashes[0]} -s text-only --out out`);
  await vi.waitFor(() => expect(stopped.output.stderr).toContain(' is good'), {
    timeout: 300_000,
    interval: 200,
  });
  stopped.child.kill('SIGINT');
  expect((await stopped.ended).code).toBe(130);
  const firstStep = `out/bisect-steps/${[hashes[11], hashes[0]].map((hash) => hash.slice(0, 7)).join('-against-')}/events.jsonl`;
  const measuredAtMs = statSync(project.path(firstStep)).mtimeMs;

  const { code, stdout } = await project.run('bisect --resume out');
  expect([code, project.json('out/bisect-results.json').firstBad]).toEqual([1, hashes[9]]);
  expect(stdout).toMatch(
    /skipped +"prepare".*The first bad commit is \w{7} "Change 9"\.\nThe function .* is burn /s,
  );
  expect(statSync(project.path(firstStep)).mtimeMs).toBe(measuredAtMs);
  expect(repository.everything()).toEqual(before);
});

it("a server's baseline comes from git, for bench, leak and check", async () => {
  const repository = aRepository();
  const files = plantedProject();
  const { surface } = files['chatrig.config.jsonc'];
  const config = { surface, prepare: 'node build.js', server: { command: 'cd dist && node server.js' } };
  repository.commit('Start', {
    ...files,
    ...variantFile('server-leak+forgets-history'),
    'chatrig.config.jsonc': config,
  });
  writeFiles(repository.folder, variantFile('server-leak+forgets-history+server-slow'));
  const project = projectIn(repository.folder);
  const run = (line) => project.run(`${line} --baseline-ref main`);
  expect(await run('bench -s text-only')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/server CPU.*burn +\S+ \(server\)/s),
  });
  expect((await run('leak -s text-only')).code).toBe(0);
  expect(await run('check --check sends-history')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('same fault'),
  });
});

it('a resumed run keeps its builds when the branch moves on, and is refused after an edit', async () => {
  const repository = aRepository();
  repository.commit('Start', plantedProject());
  writeFiles(repository.folder, variantFile('main-cpu'));
  const project = projectIn(repository.folder);
  await project.run('bench --baseline-ref main -s text-only --runs 1 --out out');
  repository.commit('Slow it down');
  expect(await project.run('bench --resume out --runs 1')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Clearly worse'),
  });
  expect(project.json('out/results.json').scenarios['text-only'].runs).toBe(2);
  writeFiles(repository.folder, variantFile('clean'));
  expect((await project.run('bench --resume out')).stderr).toContain('the test build dist has changed');
});
