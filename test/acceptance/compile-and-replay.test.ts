import { describe, expect, it } from 'vitest';
import { aScenario, aTextTurn } from '../../src/contracts/sample-scenarios.ts';
import { anE2eSuite, replayLines } from '../support/fake-e2e.ts';

const ASK = ['Type "when is the ferry" in the chat input', 'Press Enter to submit'];
const ANSWERED = 'Verify the reply contains "at noon"';
const statuses = ({ steps }) => steps.map(({ status }) => status);
const origins = ({ steps }) => steps.map(({ origin }) => origin);

describe('someone who generates plans', () => {
  it('gets roles and names from the grammar, with no model, and they replay', async () => {
    const suite = anE2eSuite({ a: [...ASK, ANSWERED, 'Click on "New chat"', 'Verify "at noon" is gone'] });
    expect(await suite.generateOne()).toMatchObject({ status: 'passed', warnings: [] });
    expect(suite.commandsOf('a')).toEqual([
      ['click textbox "Chat input"', 'type "when is the ferry"'],
      ['press Enter'],
      ['# ASSERT_REPLY: at noon'],
      ['click button "New chat"'],
      ['# ASSERT_HIDDEN: at noon'],
    ]);
    expect(statuses(await suite.replayOne())).toEqual(Array(5).fill('passed'));
    expect(suite.driver.runningCount).toBe(0);
  });

  it('is shown each step that needs a model, and how to part one that is two, before any launch', async () => {
    const suite = anE2eSuite({
      a: [...ASK, 'Verify that it answers with "at noon"'],
      b: ['Send "the ferry" and verify the reply contains "at noon"'],
    });
    const { code, message } = await suite.generate().catch((error) => error);
    expect([code, suite.driver.launchCount]).toEqual(['input', 0]);
    expect(message).toContain('a.scenario.md:6: Verify that it answers with "at noon"\nb.scenario.md');
    const parts = /would compile as 2 steps: (.*)/.exec(message)[1].split(' / ');
    expect(await anE2eSuite({ a: parts }).generateOne()).toMatchObject({ status: 'passed' });
  });

  it('has the model see the finished reply, and asks it once for a step however often it runs', async () => {
    const step = 'Verify there is a response';
    const suite = anE2eSuite({ a: [...ASK, step] }, { answers: { [step]: ['# ASSERT_VISIBLE: at noon'] } });
    expect(origins(await suite.generateOne())).toEqual(['grammar', 'grammar', 'model']);
    expect(suite.compiler.requests).toMatchObject([
      { step, earlierSteps: ASK, outline: expect.stringContaining('The ferry leaves at noon.') },
    ]);

    expect(await suite.generateOne()).toMatchObject({ status: 'passed', steps: [] });
    expect(suite.driver.launchCount).toBe(1);
    suite.steps.a.unshift('Verify the "Stop" button is disabled');
    expect(origins(await suite.generateOne())).toEqual(['grammar', 'plan', 'plan', 'plan']);
    expect((await suite.replayOne()).status).toBe('passed');
    expect(suite.compiler.requests).toHaveLength(1);

    await suite.generate({ force: true });
    expect(suite.compiler.requests).toHaveLength(2);
  });

  it.each([
    ['a shell command', '# ASSERT_VISIBLE: at noon\ntouch notes.txt', 'is not a command'],
    ['prose', 'Sure! Here you are.', 'is not a command'],
    ['a ref', 'click e3', 'has a ref'],
    ['a check with no assertion', 'snapshot', 'has no assertion'],
    ['a made-up assertion', '# ASSERT_PRETTY: at noon', 'is not an assertion'],
    ['nothing', '', 'has no assertion'],
  ])('gets no plan from a model that answers with %s', async (_, answer, reason) => {
    const step = 'Verify there is a response';
    const suite = anE2eSuite({ a: [...ASK, step] }, { answers: { [step]: [answer] } });
    const { status, problem } = await suite.generateOne();
    expect([status, suite.plans]).toEqual(['failed', {}]);
    expect(problem.message).toContain(reason);
    expect(suite.compiler.requests[1].refused.reason).toContain(reason);
  });

  it("keeps a model's answers when a later step fails, in a plan that cannot pass", async () => {
    const answers = { 'Start over': ['Certainly', 'click button "New chat"'] };
    const suite = anE2eSuite({ a: ['Start over', 'Click button "Book"'] }, { answers });
    expect(statuses(await suite.generateOne())).toEqual(['passed', 'failed']);
    expect((await suite.replayOne()).problem.message).toContain('Step 2 was not compiled');
    suite.steps.a[1] = 'Verify the "Stop" button is disabled';
    expect(origins(await suite.generateOne())).toEqual(['plan', 'grammar']);
  });

  it('keeps a plan that runs when compiling it again fails', async () => {
    const answers = { 'Start over': ['click button "New chat"'], 'Do it twice': ['press Tab', 'No.'] };
    const suite = anE2eSuite({ a: ['Start over', 'Do it twice'] }, { answers });
    await suite.generate();
    const before = suite.plans.a;
    expect((await suite.generateOne({ force: true })).status).toBe('failed');
    expect(suite.plans.a).toBe(before);
  });

  it('is warned of an assertion that held before the action it should verify', async () => {
    const suite = anE2eSuite({ a: [...ASK, 'Verify "when is the ferry" is visible', ANSWERED] });
    expect((await suite.generateOne()).warnings).toEqual([
      expect.stringMatching(/^Step 3: .* already held before step 2/),
    ]);
    const inOneStep = anE2eSuite({ a: ['Send "the ferry"', 'Verify "the ferry" is visible'] });
    expect((await inOneStep.generateOne()).warnings).toHaveLength(1);
  });
});

describe('someone who replays plans', () => {
  it.each(['submit', 'press Enter'])(
    'is not shown the last reply as the answer to a %s that is lost',
    async (send) => {
      const ask = ['click textbox "Chat input"', 'type "ferry"', send, '# ASSERT_REPLY: at noon'];
      expect((await replayLines([...ask, ...ask, '# ASSERT_REPLY: The ferry'])).status).toBe('passed');
      const { problem } = await replayLines([...ask, ...ask], { dropsMessage: (message) => message === 2 });
      expect(problem.message).toBe('The message got no reply.');
    },
  );

  it('sends no second message after one that never reached the mock', async () => {
    const ask = 'Send "[scenario:text-only] Hello"';
    const suite = anE2eSuite({ a: undefined, b: undefined }, { dropsMessage: () => true });
    const steps = [1, 2].map(() => ({ description: ask, commands: ['send "[scenario:text-only] Hello"'] }));
    Object.assign(suite.plans, { a: { scenario: 'A', steps }, b: { scenario: 'B', steps } });
    const { scenarios } = await suite.replay();
    expect(scenarios.map(({ problem }) => problem.hint)).toEqual(
      Array(2).fill(expect.stringMatching(/real provider/)),
    );
    expect([scenarios[0].steps.map(({ status }) => status), suite.driver.launchCount]).toEqual([
      ['passed', 'error'],
      1,
    ]);
  });

  it.each([
    ['changed', (steps) => steps.splice(2, 1, 'Verify the reply contains "at one"'), 'at one'],
    ['added', (steps) => steps.push('Press Tab'), 'ends before that'],
    ['removed', (steps) => steps.pop(), 'has a step that'],
    ['moved', (steps) => steps.reverse(), 'Step 1 of a.scenario.md:4'],
  ])('sees a plan fail as stale when a step was %s', async (_, edit, difference) => {
    const suite = anE2eSuite({ a: [...ASK, ANSWERED] });
    await suite.generate();
    edit(suite.steps.a);
    expect(await suite.replayOne()).toMatchObject({
      status: 'failed',
      problem: { message: 'The plan is stale.', hint: expect.stringContaining(difference) },
    });
  });

  it('sees a scenario with no plan fail', async () => {
    expect(await anE2eSuite({ a: ASK }).replayOne()).toMatchObject({
      problem: { message: 'It has no plan.' },
    });
  });

  it('starts each scenario clean, and goes on after one fails, which keeps its evidence', async () => {
    let isBroken = false;
    const dialog = {
      role: 'dialog',
      name: 'Trust',
      children: [{ role: 'text', text: 'Do you trust this?' }],
    };
    const surroundings = () => (isBroken ? [dialog] : [{ role: 'button', name: 'Book', ref: 'e9' }]);
    const steps = { a: [...ASK, 'Click button "Book"', ANSWERED], b: ['Verify "ferry" is not visible'] };
    const suite = anE2eSuite(steps, { surroundings });
    await suite.generate();
    expect(suite.driver.files.size).toBe(0);
    isBroken = true;
    const [a, b] = (await suite.replay()).scenarios;
    expect([statuses(a), b.status]).toEqual([['passed', 'passed', 'failed', 'skipped'], 'passed']);
    expect(a.problem.dialogs).toEqual(['Do you trust this?']);
    for (const file of ['screenshot.png', 'trace.zip', 'snapshot.txt', 'dialogs.txt']) {
      expect(suite.driver.files).toContain(`out/failures/a/${file}`);
    }
  });

  it('can tell a host that does not start from a step that fails', async () => {
    const outcome = await replayLines(['press Tab'], { failsToLaunch: () => true });
    expect([outcome.status, statuses(outcome)]).toEqual(['error', ['skipped']]);
  });

  it('keeps the outcomes so far when interrupted', async () => {
    const suite = anE2eSuite({ a: [...ASK, ANSWERED], b: [...ASK, ANSWERED] });
    await suite.generate();
    const stop = new AbortController();
    let steps = 0;
    const append = async ({ type }) => void (type === 'step-ended' && ++steps === 5 && stop.abort());
    const results = await suite.replay({ signal: stop.signal }, { sinks: [{ append }] });
    expect(results).toMatchObject({
      status: 'error',
      interrupted: true,
      scenarios: [{ name: 'a', status: 'passed' }],
    });
    expect(suite.driver.runningCount).toBe(0);
  });

  it('can still run a plan with refs, and is warned', async () => {
    const outcome = await replayLines([
      'click e1',
      'type "ferry"',
      'press Enter',
      '# ASSERT_VISIBLE: at noon',
    ]);
    expect(outcome.status).toBe('passed');
    expect(outcome.warnings).toContainEqual(expect.stringContaining('has refs'));
  });

  it('is told why the mock had no reply', async () => {
    const { problem } = await replayLines([
      'click e1',
      'type "hello"',
      'press Enter',
      '# ASSERT_REPLY: noon',
    ]);
    expect(problem.hint).toContain('The mock LLM refused');
  });
});

describe('on a screen with a reply, two rows and a diff', () => {
  const row = (name, ref) => ({ role: 'row', name, children: [{ role: 'button', name: 'Keep', ref }] });
  const surroundings = (clicked) => [
    row('ferry.ts', 'e10'),
    row('fares.ts', 'e11'),
    { role: 'editor', text: 'const old = 1; const fare = 12;', addedText: 'const fare = 12;' },
    { role: 'button', name: "Don't Save, 10.5 test_a.py", ref: 'e12' },
    {
      role: 'alertdialog',
      children: [
        { role: 'strong', text: 'Error' },
        { role: 'text', text: 'quota' },
      ],
    },
    {
      role: 'menuitem',
      name: 'Open to the Side Ctrl+Enter',
      ref: 'e13',
      children: [
        { role: 'generic', name: 'Open to the Side' },
        { role: 'text', text: 'Ctrl+Enter' },
      ],
    },
    { role: 'text', text: 'Deck' },
    {
      role: 'combobox',
      name: 'Deck',
      text: 'Upper',
      options: ['Upper', 'Lower'].map((name) => ({ role: 'option', name })),
    },
    { role: 'text', text: 'Return' },
    { role: 'checkbox', name: 'Return', checked: true },
    { role: 'status', text: `12 files, kept: ${clicked.slice(-1)}` },
  ];
  const SENT = 'focus textbox "Chat input"\ntype "ferry"\npress Enter\n# ASSERT_REPLY: The ferry';
  const after = (...lines) => replayLines([SENT, ...lines], { surroundings });

  it.each([
    ['# ASSERT_VISIBLE: 12 files', '# ASSERT_VISIBLE: 2 files', 'is not visible'],
    ['# ASSERT_VISIBLE: row "fares.ts"', '# ASSERT_VISIBLE: link "fares.ts"', 'is not visible'],
    ['# ASSERT_VISIBLE: 10.5', '# ASSERT_VISIBLE: 10', 'is not visible'],
    ['# ASSERT_VISIBLE: test_a.py', '# ASSERT_VISIBLE: a.py', 'is not visible'],
    ['click button "Don\'t Save"', 'click button "Save"', 'There is no button'],
    ['# ASSERT_HIDDEN: dialog "Saved"', '# ASSERT_HIDDEN: dialog "Error"', 'is visible'],
    ['# ASSERT_ENABLED: textbox "Chat input"', '# ASSERT_HIDDEN: textbox "Chat input"', 'is visible'],
    ['# ASSERT_HIDDEN: at one', '# ASSERT_HIDDEN: at noon', 'is visible'],
    ['# ASSERT_ENABLED: New chat', '# ASSERT_ENABLED: Stop', 'is disabled'],
    ['# ASSERT_DISABLED: Stop', '# ASSERT_DISABLED: New chat', 'is enabled'],
    ['# ASSERT_DISABLED: Stop', '# ASSERT_DISABLED: Book', 'There is no button'],
    ['# ASSERT_REPLY: at noon', '# ASSERT_REPLY: 12 files', 'The reply does not contain'],
    ['# ASSERT_EDITOR: const old', '# ASSERT_EDITOR: at noon', 'No editor shows'],
    ['# ASSERT_DIFF: fare = 12', '# ASSERT_DIFF: const old', 'The diff does not add'],
    [
      '# WITHIN: row "ferry.ts"\n# ASSERT_VISIBLE: Keep',
      '# WITHIN: row "ferry.ts"\n# ASSERT_VISIBLE: at noon',
      'in row',
    ],
    [
      '# WITHIN: row "ferry.ts"\n# ASSERT_HIDDEN: noon',
      '# WITHIN: row "tides.ts"\n# ASSERT_HIDDEN: noon',
      'There is no row',
    ],
    [
      '# ASSERT_VALUE: "Upper" in dropdown "Deck"',
      '# ASSERT_VALUE: "Lower" in dropdown "Deck"',
      'has "Upper"',
    ],
    [
      '# WITHIN: dropdown "Deck"\n# ASSERT_COUNT: 2 of option *',
      '# WITHIN: dropdown "Deck"\n# ASSERT_HIDDEN: Lower',
      'is visible',
    ],
    ['# ASSERT_CHECKED: Return', '# ASSERT_UNCHECKED: Return', 'is checked'],
    ['# ASSERT_COUNT: 1 of "Return"', '# ASSERT_COUNT: 1 of button "Keep"', 'is 2'],
    ['choose "Open to the Side"', 'choose "Open"', 'There is no'],
    ['click button "New chat"', 'click button "Stop"', 'it is disabled'],
  ])('%j passes and %j fails', async (holds, fails, reason) => {
    expect((await after(holds)).status).toBe('passed');
    expect(await after(fails)).toMatchObject({
      status: 'failed',
      problem: { message: expect.stringContaining(reason) },
    });
  });

  it('an ambiguous target is an error that lists the candidates, and a scope or a place settles it', async () => {
    const { problem } = await after('click button "Keep"');
    expect(problem.message).toContain('ambiguous');
    expect(problem.hint).toContain('button "Keep" in row "ferry.ts"\n  button "Keep" in row "fares.ts"');
    for (const click of ['# WITHIN: row "fares.ts"\nclick button "Keep"', 'click button "Keep" [2]']) {
      expect((await after(click, '# ASSERT_VISIBLE: kept: e11')).status).toBe('passed');
    }
  });
});

it.each([
  ['is on its way', 1200, 'is visible'],
  ['hangs', 60_000, 'has not finished'],
])('text is not taken for hidden while the reply that will show it %s', async (_, delayMs, reason) => {
  const replies = [aScenario('late', [aTextTurn(['It leaves at noon.'], delayMs)])];
  const lines = ['click e1', 'type "[scenario:late]"', 'press Enter', '# ASSERT_HIDDEN: at noon'];
  expect((await replayLines(lines, {}, { replies })).problem.message).toContain(reason);
});

it('a reply is waited for as long as it grows', async () => {
  const replies = [aScenario('slow', [aTextTurn(undefined, 1500)])];
  const lines = ['click e1', 'type "[scenario:slow]"', 'press Enter', '# ASSERT_REPLY: first ferry'];
  expect((await replayLines(lines, {}, { replies })).status).toBe('passed');
});

it('a reply that shows the words and then hangs has not passed', async () => {
  const chunks = [...aTextTurn(['It leaves at noon. ']).chunks, ...aTextTurn(['Or so.'], 60_000).chunks];
  const replies = [aScenario('stuck', [{ kind: 'content', chunks }])];
  const lines = ['click e1', 'type "[scenario:stuck]"', 'press Enter', '# ASSERT_VISIBLE: at noon'];
  const { problem } = await replayLines([...lines, '# ASSERT_REPLY: at noon'], {}, { replies });
  expect(problem.message).toBe('The reply has not finished.');
});
