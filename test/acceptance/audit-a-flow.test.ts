import { describe, expect, it } from 'vitest';
import { aScenario, aTextTurn } from '../../src/contracts/sample-scenarios.ts';
import { anE2eSuite, replayLines } from '../support/fake-e2e.ts';

const counting = (more) => [
  aScenario('count', [
    { kind: 'tool-calls', toolCalls: [{ toolNamePattern: 'count', arguments: {}, ...more }] },
    aTextTurn(['There are three.']),
  ]),
];
const SEND = 'Send "[scenario:count] How many?"';
const ANSWERED = 'Verify the reply contains "three"';

/** Generates a flow on a fake whose tool gives `result`. */
function run(steps, { result = 'words=3', call = { resultPattern: 'words=3' }, adapt, ...request } = {}) {
  const suite = anE2eSuite({ a: steps }, { tools: { my_count: () => result, other: () => '' } });
  const launch = suite.driver.launch.bind(suite.driver);
  suite.driver.launch = async (options) => {
    const host = await launch(options);
    adapt?.(host, (asked) => askAside(suite.llm, options.llmUrl, asked));
    return host;
  };
  return suite.generateOne({ replies: counting(call), ...request });
}

async function askAside(llm, url, { text, ...more }) {
  const request = { model: 'fake', toolNames: [], messages: [{ role: 'user', text }], ...more };
  try {
    for await (const _event of llm.request(url, request, new AbortController().signal));
  } catch {
    // The mock refused it.
  }
}

/** The app makes a request of its own with each message. */
const alsoAsking =
  (request) =>
  ({ chat }, ask) => {
    const take = chat.do.bind(chat);
    chat.do = (action) => (action.kind === 'submit' ? ask(request).then(() => take(action)) : take(action));
  };
const failsWith = (text) => ({ status: 'failed', problem: { message: expect.stringContaining(text) } });

describe('a flow whose steps all hold', () => {
  it('passes when its tool gives what the script expects', async () => {
    expect(await run([SEND, ANSWERED])).toMatchObject({ status: 'passed', warnings: [] });
  });

  it.each([
    ['misses its pattern', { result: 'words=4' }],
    ['has no pattern, and fails', { result: 'Error: broken', call: {} }],
  ])('fails when a tool %s, even if no step waits for the reply', async (_, more) => {
    for (const steps of [[SEND, ANSWERED], [SEND]]) {
      const outcome = await run(steps, more);
      expect(outcome).toMatchObject(failsWith(`The call of my_count during step`));
      expect(outcome.steps.map(({ status }) => status)).toEqual(steps.map(() => 'passed'));
    }
  });

  it.each([
    ['the script asks for the error', { result: 'Error: broken', call: { resultPattern: 'broken' } }],
    ['the user skipped the call', { result: 'The user chose to skip the tool call' }],
  ])('passes when %s', async (_, more) => expect((await run([SEND, ANSWERED], more)).status).toBe('passed'));

  it.each([
    ['has no script', ['Send "hello"', 'Verify "hello" is visible']],
    [
      'comes after the last turn',
      [SEND, ANSWERED, 'Send "more"', ANSWERED.replace('contains', 'does not contain')],
    ],
    ['only reads like a request for a title', ['Send "Generate a title for this chat"']],
  ])('fails when a message %s', async (_, steps) => {
    expect(await run(steps)).toMatchObject(failsWith('The mock LLM refused a request'));
  });

  it.each([
    ['a title', { text: 'Generate a short title for this conversation.' }, 0],
    ['something in unknown words, of another model', { text: 'Gib ein Stichwort.', model: 'small' }, 1],
  ])('passes when the app also asks for %s', async (_, request, warningCount) => {
    const { status, warnings } = await run([SEND, ANSWERED], { adapt: alsoAsking(request) });
    expect([status, warnings.length]).toEqual(['passed', warningCount]);
  });

  it("fails when the app also makes a request like the chat's own", async () => {
    const adapt = alsoAsking({ text: 'undefined', toolNames: ['my_count'] });
    expect(await run([SEND, ANSWERED], { adapt })).toMatchObject(failsWith('refused'));
  });

  it.each([
    ["the app's", { message: 'TypeError: x is null' }, [], 'failed', 0],
    ['an expected one', { message: 'TypeError: x is null' }, ['x is null$'], 'passed', 0],
    ["VS Code's own", { message: 'Error: gone', isFromWorkbench: true }, [], 'passed', 1],
    ['one of each load', { message: 'Error: no key', isAsAtLaunch: true }, [], 'passed', 1],
    ["a browser's notice", { message: 'ResizeObserver loop limit exceeded' }, [], 'passed', 0],
  ])('with an uncaught error that is %s', async (_, error, ignoreErrors, status, warningCount) => {
    const adapt = ({ ui }) => Object.assign(ui, { uncaughtErrors: async () => [error] });
    const outcome = await run([SEND, ANSWERED], { adapt, ignoreErrors });
    expect([outcome.status, outcome.warnings.length]).toEqual([status, warningCount]);
  });
});

describe('after a message whose reply calls a tool', () => {
  it.each([
    ['the tool "my_count" was called', 'the tool "other" was called', 'was not called'],
    ['the tool "other" was not called', 'the tool "my_count" was not called', 'called 1 times'],
    ['the tool "my_count" was called once', 'the tool "my_count" was called twice', 'not 2'],
    ['the tool "my_count" returned "=3"', 'the tool "my_count" returned "=4"', 'did not return'],
    ['the tool "search" was not called', 'the tool "count" was not called', 'No tool is named'],
    ['the request contains "How many?"', 'the request contains "how much"', 'does not contain'],
    ['the request does not contain "key"', 'the request does not contain "words=3"', 'role "tool"'],
    ['the reply does not contain "four"', 'the reply does not contain "three"', 'The reply contains'],
    ['"three" appears once', '"three" appears at least twice', 'is 1, not at least 2'],
    ['there are 2 buttons', 'there is 1 button', 'is 2, not 1'],
    ['the chat input is empty', 'the chat input has the value "x"', 'has "", not "x"'],
  ])('it holds that %s, and not that %s', async (holds, fails, reason) => {
    expect((await run([SEND, `Verify ${holds}`])).status).toBe('passed');
    expect(await run([SEND, `Verify ${fails}`])).toMatchObject(failsWith(reason));
  });

  it.each(['the tool "my_count" was called', 'the request contains "How many?"'])(
    'it no longer holds in the next chat that %s',
    async (claim) => {
      const steps = [SEND, ANSWERED, 'Click button "New chat"', 'Send "the ferry"', `Verify ${claim}`];
      expect((await run(steps)).steps.at(-1).status).toBe('failed');
    },
  );

  it('the reply is waited for, but not twice for a click that brings none', async () => {
    const steps = [SEND, 'Wait for the reply', 'Click button "New chat"', 'Wait for the reply'];
    const outcome = await run(steps);
    expect(outcome).toMatchObject(failsWith('No new reply came'));
    expect(outcome.steps[1].status).toBe('passed');
  });
});

it.each(['send "ferry"', 'click textbox "Chat input"\ntype "ferry"\nsubmit'])(
  '%j takes the place of what the input held',
  async (send) => {
    const lines = ['click textbox "Chat input"\ntype "@tidy "', send, '# ASSERT_NOT_REQUEST: @tidy'];
    expect((await replayLines(lines)).status).toBe('passed');
  },
);

describe('a step on a file', () => {
  const FILES = { 'src/a.ts': 'const fare =\n  12;', 'src/b.ts': '', 'lib/b.ts': '' };
  const workbench = {
    findFiles: async (path) => Object.keys(FILES).filter((each) => `/${each}`.endsWith(`/${path}`)),
    readFile: async (path) => ({ saved: FILES[path], unsaved: 'draft' }),
  };
  const verify = (claim) =>
    run([`Verify the file ${claim}`], { adapt: ({ ui }) => Object.assign(ui, { workbench }) });

  it.each([
    ['"a.ts" contains "fare = 12"', '"a.ts" contains "Fare"', 'does not contain'],
    ['"./src/a.ts" does not contain "13"', '"a.ts" does not contain "far"', 'contains "far"'],
    ['"c.ts" does not exist', '"c.ts" does not contain "x"', 'has no file'],
    ['"a.ts" exists', '"a.ts" does not exist', 'exists'],
    ['"lib/b.ts" exists', '"b.ts" exists', 'ambiguous'],
    ['"src/a.ts" exists', '"../src/a.ts" does not exist', 'not a path inside the workspace'],
    ['"src\\a.ts" exists', '"/src/a.ts" exists', 'not a path inside the workspace'],
  ])('holds for %s, and not for %s', async (holds, fails, reason) => {
    expect((await verify(holds)).status).toBe('passed');
    expect(await verify(fails)).toMatchObject(failsWith(reason));
  });

  it('does not take what is only in the editor for saved', async () => {
    expect((await verify('"a.ts" contains "draft"')).problem.hint).toContain('has not been saved');
  });
});

it.each(['Verify the file "a.ts" does not exist', 'Verify the element matching ".x" is hidden'])(
  'a host that lacks the ability fails: %s',
  async (step) => expect(await run([step])).toMatchObject(failsWith('This host cannot')),
);

it.each([
  ['export const a = 1;', 'passed'],
  ['No such file.', 'failed'],
])('a call in the text that gets %j back counts as called, and its flow has %s', async (result, status) => {
  const textCall = { content: '<read_file>a.ts</read_file>', resultPattern: 'export' };
  const replies = [aScenario('count', [{ kind: 'content', chunks: [], textCall }, aTextTurn(['Read.'])])];
  const said = ['[scenario:count]', textCall.content, result];
  const messages = said.map((text, index) => ({ role: index === 1 ? 'assistant' : 'user', text }));
  const adapt = ({ chat }, ask) => {
    const view = chat.view.bind(chat);
    const toSend = [{ messages }];
    // The agent sends the result once the call has come.
    chat.view = async (phrases) => {
      const shown = await view(phrases);
      if (shown.replyId && !shown.busy) await Promise.all(toSend.splice(0).map(ask));
      return shown;
    };
  };
  const outcome = await run([SEND, 'Verify the tool "read_file" was called'], { replies, adapt });
  expect([outcome.steps[1].status, outcome.status]).toEqual(['passed', status]);
});
