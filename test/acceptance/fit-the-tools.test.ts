import { describe, expect, it } from 'vitest';
import { readResults } from '../../src/adapters/run-files/read-results.ts';
import { readOnlyAmong } from '../../src/core/play/read-only-tools.ts';
import { aBench, aStoredRun } from '../support/fake-bench.ts';
import { checkForLeaks } from '../support/fake-leak-check.ts';
import { aFolderWith } from '../support/machine.ts';
import { builtIn } from '../support/scenarios.ts';

const TOOL_SCENARIOS = ['tool-read-file', 'tool-edit-file', 'tool-terminal', 'multi-turn-user'].map((id) =>
  builtIn(id),
);
const [READING] = TOOL_SCENARIOS;
const taking = (name) => ({
  parameters: { type: 'object', properties: { [name]: { type: 'string' } }, required: [name] },
});

/** An app outside our workspace. Its tools note each call, and find nothing. */
function anApp(...names) {
  const calls = [];
  const note = (name) => (json) => {
    calls.push(`${name} ${json}`);
    return 'Error: not found';
  };
  const profile = {
    hasWorkspace: false,
    tools: Object.fromEntries(names.map((name) => [name, note(name)])),
    toolDetails: { getTide: taking('harbour'), run_in_terminal: taking('command') },
  };
  return { profile, calls, called: () => [...new Set(calls.map((call) => call.split(' ')[0]))] };
}

const skipsOf = ({ events }) =>
  Object.fromEntries(
    events.flatMap(({ type, scenario, reason }) => (type === 'skipped' ? [[scenario, reason]] : [])),
  );

describe('a tool that plainly only reads', () => {
  it.each([
    ['getTide', 'Looks up the next high tide'],
    ['read_file', 'Read a file. If the path does not exist, an error is returned.'],
    ['mcp__wiki__search_pages', undefined],
    ['ListOrders', 'Lists the orders of a customer'],
  ])('is %s', (name, description) => {
    expect(readOnlyAmong([{ name, description }])).toHaveLength(1);
  });

  it.each([
    { name: 'getAndDelete' },
    { name: 'search_and_replace' },
    { name: 'find_replace' },
    { name: 'execute_query' },
    { name: 'mark_read' },
    { name: 'getaway' },
    { name: 'get_user_input' },
    { name: 'get_choice_of', description: 'Asks the user' },
    { name: 'getJob', description: 'Gives the oldest job. It is then removed from the queue.' },
    { name: 'read_page', ...taking('url') },
    { name: 'search', description: 'Searches the web' },
    { name: 'search_code', description: 'Starts a sub-agent that explores' },
    { name: 'get_item', readOnly: false },
  ])('is not %o', (tool) => {
    expect(readOnlyAmong([tool])).toEqual([]);
  });
});

describe('the built-in tool scenarios, on an app of its own', () => {
  it('call its read-only tool with arguments from the schema, the same on both sides', async () => {
    const [test, baseline] = [anApp('deleteBoat', 'getTide'), anApp('getBoat', 'getTide')];
    const results = await aBench({
      test: test.profile,
      baseline: baseline.profile,
      scenarios: [READING],
    }).run();
    expect(results.verdict).toBe('pass');
    expect(new Set(test.calls)).toEqual(new Set(baseline.calls));
    expect(new Set(test.calls).size).toBe(8);
    expect(test.calls[0]).toBe('getTide {"harbour":"chatrig-1"}');
  });

  it("neither edit nor run a command, though the tools have Copilot's names", async () => {
    const app = anApp('read_file', 'apply_patch', 'run_in_terminal');
    const bench = aBench({ test: app.profile, scenarios: TOOL_SCENARIOS });
    expect((await bench.run()).verdict).toBe('measured');
    const { results } = await checkForLeaks(app.profile, {}, { scenarios: TOOL_SCENARIOS });
    expect(results.verdict).toBe('pass');
    expect(app.called()).toEqual(['read_file']);
    const naming = expect.stringContaining('"tools"');
    expect(skipsOf(bench)).toEqual({ 'tool-edit-file': naming, 'tool-terminal': naming });
  });

  it('call a tool that the app offers only some time after its launch', async () => {
    const app = anApp('deleteBoat');
    const { read_file } = anApp('read_file').profile.tools;
    const crashesAt = (reply) => void (reply > 1 && Object.assign(app.profile.tools, { read_file }));
    const bench = aBench({ test: { ...app.profile, crashesAt }, scenarios: [builtIn('text-only'), READING] });
    expect([(await bench.run()).verdict, skipsOf(bench)]).toEqual(['measured', {}]);
  });

  it('call just what "tools" names', async () => {
    const app = anApp('read_file', 'apply_patch', 'run_in_terminal');
    const tools = ['apply_patch', 'run_in_terminal'];
    const bench = aBench({ test: app.profile, scenarios: TOOL_SCENARIOS, tools });
    await bench.run();
    expect([app.called(), skipsOf(bench)]).toEqual([tools, {}]);
    expect(app.calls).toContain('run_in_terminal {"command":"cat README.md"}');
  });

  it('say so when "tools" names one that is not offered', async () => {
    const bench = aBench({
      test: anApp('getTide').profile,
      scenarios: [READING],
      tools: ['getTyde'],
      askedByName: true,
    });
    await expect(bench.run()).rejects.toThrow('"tools" names "getTyde", and the host offers only getTide');
  });

  it('hold a conversation of several turns with no tools', async () => {
    const bench = aBench({ scenarios: [builtIn('multi-turn-user')], askedByName: true });
    await bench.run();
    expect(bench.samples('test')[0].readings.modelRequestCount).toBe(3);
  });

  it("keep to a saved baseline's tool, though the app has gained a likelier one", async () => {
    const results = await aBench({ test: anApp('getTide').profile, scenarios: [READING] }).run();
    const saved = await readResults(aFolderWith({ 'results.json': JSON.stringify(results) }));
    const app = anApp('readChart', 'getTide');
    await aBench({ test: app.profile, saved, scenarios: [READING] }).run();
    expect(app.called()).toEqual(['getTide']);
  });

  it('do not take a saved baseline for leave to write', async () => {
    const scenarios = [builtIn('tool-edit-file')];
    const saved = await aStoredRun({ test: anApp('apply_patch').profile, scenarios, tools: ['apply_patch'] });
    const app = anApp('read_file', 'apply_patch');
    const bench = aBench({ test: app.profile, saved, scenarios });
    await bench.run();
    expect([app.calls, skipsOf(bench)]).toEqual([
      [],
      { 'tool-edit-file': expect.stringContaining('might write') },
    ]);
  });

  it('fail on a build that has lost its tools', async () => {
    const results = await aBench({ baseline: anApp('getTide').profile, scenarios: [READING] }).run();
    expect(results.failures[0]).toMatchObject({ side: 'test', cause: expect.stringContaining('no tools') });
  });
});
