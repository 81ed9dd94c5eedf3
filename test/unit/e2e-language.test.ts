import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileByGrammar } from '../../src/core/e2e/grammar.ts';
import { plainLabel } from '../../src/core/e2e/labels.ts';
import { formatCommand, parseCommand } from '../../src/core/e2e/plan-line.ts';
import { isSameStep } from '../../src/core/e2e/quotes.ts';
import { adviceOn } from '../../src/core/e2e/rewording.ts';
import { parseScenarioSource } from '../../src/core/e2e/scenario-source.ts';
import { WORDINGS } from '../support/e2e-wordings.ts';
import { damages, forAll, unlessRefused } from '../support/properties.ts';

const compiled = (step) => compileByGrammar(step)?.map(formatCommand).join('; ');

describe('the grammar', () => {
  it.each([
    ['Click button "Cloud"', 'click button "Cloud"'],
    ['click on the “Cloud” button.', 'click button "Cloud"'],
    ["Click on 'Don't save'", `click "Don't save"`],
    ['**Click** the last `a_b*c` tree item', 'click treeitem "a_b*c" [last]'],
    ['Click on "a.ts" in the "Changes" list', '# WITHIN: list "Changes"; click "a.ts"'],
    ['Type "say \\"hi\\"" in the chat input', 'click textbox "Chat input"; type "say \\"hi\\""'],
    ['Type "Oslo" into the "City" field', 'focus textbox "City"; type "Oslo"'],
    ['Type\u00a0"at\u00a0noon"', 'type "at noon"'],
    ['Press ctrl + shift + p', 'press Control+Shift+P'],
    ['Press Esc to close the diff editor', 'press Escape'],
    ['Verify "a" and "b" are visible', '# ASSERT_VISIBLE: a; # ASSERT_VISIBLE: b'],
    ['Verify the "Send" button is disabled', '# ASSERT_DISABLED: button "Send"'],
    ['Check that "Saved" is no longer visible', '# ASSERT_HIDDEN: Saved'],
    ['Verify the diff adds "x = 1"', '# ASSERT_DIFF: x = 1'],
  ])('compiles %s', (step, commands) => expect(compiled(step)).toBe(commands));

  it.each([
    'Click "Save" and verify "Saved" is visible',
    'Press Enter to submit and verify the reply',
    'Press Enter twice',
    'Press Tab to move on 3 times',
    'Click "Save" to make sure the toast appears',
    'Verify "a" or "b" is visible',
    'Verify "Saved" is visible in red',
    'Do not click "Save"',
    'Verify "" is visible',
  ])('leaves alone what it would only half do: %s', (step) => expect(compiled(step)).toBeUndefined());

  it.each(Object.entries(WORDINGS).flatMap(([lines, steps]) => steps.map((step) => [step, lines])))(
    'compiles %s, to lines that read back',
    (step, lines) => {
      expect(compiled(step)).toBe(lines);
      expect(lines.split('; ').map(parseCommand)).toEqual(compileByGrammar(step));
    },
  );

  it('proposes to part a step whose parts it knows', () => {
    expect(adviceOn("Click 'Save and close', then verify “a” and “b” are visible")).toBe(
      'would compile as 2 steps: Click "Save and close" / verify "a" and "b" are visible',
    );
  });

  it.each([
    'Wipe the "Port" field',
    'Verify the file "a.ts" starts with "x"',
    'Verify the system prompt contains "x"',
    'Verify the "count" tool was called with "x"',
    'Verify the reply does not contain "a" and "b"',
    'Click "Save" and see it turn green',
    'Open "Settings"',
    'Select lines 5 to 3',
  ])('neither compiles nor proposes anything that does less than: %s', (step) => {
    expect([compiled(step), adviceOn(step)]).toEqual([undefined, undefined]);
  });

  it('takes a step for the same whatever its quotes, but not with other words in them', () => {
    expect(isSameStep('Click  “Save”.', 'Click "Save"')).toBe(true);
    expect(isSameStep('Type "save"', 'Type "Save"')).toBe(false);
  });
});

describe('a line of a plan', () => {
  const pieces = fc.constantFrom('button', ' ', '"', '“', '”', '\\', '[2]', 'e1', '#', ':', '\n', 'é');
  const name = fc.string({ unit: pieces }).filter((text) => plainLabel(text) !== '');
  const named = fc.record(
    { name, role: fc.constant('button'), nth: fc.constantFrom(2, 'last') },
    { requiredKeys: ['name'] },
  );
  const command = fc.oneof(
    fc.record({ kind: fc.constantFrom('click', 'focus', 'hover'), target: named }),
    fc.record({ kind: fc.constantFrom('type', 'send', 'choose', 'open-file'), text: name }),
    fc.record({ kind: fc.constant('pick'), option: name, target: named }),
    fc.record({ kind: fc.constant('value'), text: name, subject: named }),
    fc.record({ kind: fc.constantFrom('file', 'tool'), text: name, subject: fc.record({ name }) }),
    fc.record({ kind: fc.constant('within'), scope: named }),
    fc.record({ kind: fc.constantFrom('visible', 'hidden', 'enabled', 'disabled'), subject: named }),
    fc.record({ kind: fc.constantFrom('reply', 'editor', 'diff'), subject: fc.record({ name }) }),
  );

  it('reads back as it was written, whatever its text', () =>
    forAll(command, (one) => expect(parseCommand(formatCommand(one))).toEqual(one)));

  it('is read or refused with a cause, however it is damaged', () =>
    forAll(command, damages, (one, damage) =>
      unlessRefused(() => expect(parseCommand(damage(formatCommand(one)))).toHaveProperty('kind')),
    ));

  it.each([
    ['clik button "A"', 'click'],
    ['click buton "A"', 'button'],
    ['# ASSERT_VISIBEL: A', 'ASSERT_VISIBLE'],
    ['# assert visible: A', 'ASSERT_VISIBLE'],
    ['# ASSERT_VISIBLE:', 'after the colon'],
    ['press Entr', 'Enter'],
    ['# ASSERT_COUNT: button "A"', '2 of'],
    ['# ASSERT_NOT_VISIBLE: A', 'ASSERT_VISIBLE'],
  ])('is refused with a remedy: %s', (line, hint) => {
    expect(() => parseCommand(line)).toThrow(
      expect.objectContaining({ hint: expect.stringContaining(hint) }),
    );
  });
});

describe('a .scenario.md', () => {
  const PLAIN = '# Scenario: Ferry\n\n## Steps\n1. Press Tab\n2. Click on "Book now"\n';
  const stepsOf = (text) => parseScenarioSource(text, 'file').steps.map((step) => step.text);

  it.each([
    ['other bullets', '# Scenario: Ferry\n## Steps\n* Press Tab\n• Click on "Book now"'],
    ['check boxes', '# Scenario: Ferry\n## Steps\n- [ ] Press Tab\n- [x] Click on "Book now"'],
    [
      'brackets and a capital heading',
      '# SCENARIO: Ferry\n### STEPS:\n1) Press Tab\n\n1) Click on "Book now"',
    ],
    ['underlined headings', 'Ferry\n=====\nSteps\n-----\n- Press Tab\n- Click on "Book now"'],
    ['a wrapped step before a rule', `${PLAIN.replace(' now', '\n   now')}---`],
    ['a wrapped step', PLAIN.replace(' now', '\n   now')],
    ['front matter, remarks and notes', `---\nid: 1\n---\n${PLAIN}<!--\n3. Press F1\n-->\n## Notes\n- Slow.`],
  ])('gives the same steps with %s', (_, text) => expect(stepsOf(text)).toEqual(stepsOf(PLAIN)));

  it.each([
    ['# Ferry\n- Press Tab', 'file:1: there is no "## Steps"'],
    ['# Ferry\n## Steps\n', 'file:2: there are no steps'],
    [`${PLAIN}\nVerify "Booked" is visible`, 'file:7: this line is under "Steps" but not in the list'],
    [`${PLAIN}   - Verify "Booked" is visible`, 'file:6: the list is nested'],
    [`${PLAIN}# Scenario: Two\n## Steps\n- Press Tab`, 'file:7: there is a second'],
    [`${PLAIN}<!-- later\n3. Verify "Booked" is visible`, 'file:6: the comment is never closed'],
    [`${PLAIN}#3. Press Tab\n4. Wave`, 'file:6: a "#" does not comment'],
    [`${PLAIN}### Verify "Booked" is visible`, 'file:6: this looks like a step'],
    [`${PLAIN}## Expected\n- Verify "Booked" is visible`, 'file:7: this looks like a step'],
    [PLAIN + '- Press Tab\n'.repeat(999), 'over 1000 steps'],
    [`${PLAIN}- ${'a'.repeat(10_000)}`, 'file:6: the line is over'],
  ])('is refused where a step could be lost (%#)', (text, message) =>
    expect(() => stepsOf(text)).toThrow(message),
  );

  it('is read or refused with its line, however it is damaged', () =>
    forAll(damages, damages, (one, other) =>
      unlessRefused(() => expect(stepsOf(one(other(PLAIN)))).not.toEqual([]), { message: /^file:\d+: / }),
    ));
});
