import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { newestToolResults, selectTurn } from '../../src/core/responder/select-turn.ts';
import { keywordPattern } from '../../src/core/scenario/reply-rules.ts';
import { ScenarioBuilder } from '../../src/core/scenario/scenario-builder.ts';

const call = { toolNamePattern: 'read', arguments: {} };
// Turns: 0 calls, 1 calls, 2 text, 3 user, 4 text, 5 user, 6 text.
const story = new ScenarioBuilder('story')
  .callTools(call, call)
  .callTools(call)
  .emit('a')
  .user('Go on')
  .emit('b')
  .user('Go on')
  .emit('c')
  .build();
const other = new ScenarioBuilder('other [x4').emit('z').build();
const scripts = {
  byId: new Map([story, other].map((scenario) => [scenario.id, scenario])),
  byKeyword: [
    { pattern: keywordPattern(['tale']), scenario: 'story' },
    { pattern: keywordPattern(['ghost']), scenario: 'not served' },
  ],
};

const user = (text) => ({ role: 'user', text });
const said = { role: 'assistant', text: 'text' };
const called = (...toolCallIds) => ({ role: 'assistant', text: '', toolCallIds });
const result = (callId) => ({ role: 'tool', callId, text: 'result' });
const opening = user('[scenario:story]');
const [A0, A1, B0] = ['call_aaaaaaaa_0', 'call_aaaaaaaa_1', 'call_bbbbbbbb_0'];
const firstAnswer = [opening, called(A0, A1), result(A0), result(A1), called(B0), result(B0), said];

function positionAfter(messages) {
  const selection = selectTurn(messages, scripts);
  return selection.kind === 'turn' ? `${selection.scenario.id} ${selection.turnIndex}` : selection.code;
}

describe('turn selection', () => {
  it.each([
    [
      'a tag amid context',
      [user('context'), user('<r>[scenario:story] hi</r>'), user('reminder')],
      'story 0',
    ],
    ['the newest tag', [...firstAnswer, user('[scenario:story] no, [scenario:other [x4]')], 'other [x4 0'],
    ['the same tag again', [...firstAnswer, opening], 'story 0'],
    [
      'a tag that the user did not write',
      [{ role: 'system', text: '[scenario:story]' }, user('hi')],
      'unscripted_prompt',
    ],
    ['a reply split into text and calls', [opening, said, called(A0, A1), result(A0), result(A1)], 'story 1'],
    [
      'parallel calls that each stand before their result',
      [opening, called(A0), result(A0), called(A1), result(A1)],
      'story 1',
    ],
    [
      'call ids that the app rewrote',
      [opening, called('x'), result('x'), called('y'), result('y')],
      'story 2',
    ],
    ['a follow-up', [...firstAnswer, user('<r>Go on</r>')], 'story 4'],
    ['a follow-up in other words', [...firstAnswer, user('And?')], 'story 4'],
    ['a history with its tool rounds dropped', [opening, said, user('Go on')], 'story 4'],
    ['the same follow-up a second time', [opening, said, user('Go on'), said, user('Go on')], 'story 6'],
    [
      "a follow-up's words in the app's own message",
      [opening, called(A0), result(A0), user('Go on working')],
      'story 1',
    ],
    [
      'a follow-up that the app repeats',
      [...firstAnswer, user('Go on'), user('They said: Go on')],
      'story 4',
    ],
    ['a finished script', [user('[scenario:other [x4]'), said, user('more')], 'scenario_finished'],
    ['a keyword', [user('Tell a tale'), called(A0), result(A0)], 'story 1'],
    ['a keyword after a finished script', [user('[scenario:other [x4]'), said, user('A tale!')], 'story 0'],
    ['a keyword beside a tag', [user('[scenario:other [x4] tale')], 'other [x4 0'],
    ['a keyword beside an unknown tag', [user('[scenario:nope] tale')], 'unknown_scenario'],
    ['a keyword whose scenario is not served', [user('A ghost')], 'unknown_scenario'],
    ['a keyword only in the context', [user('tale.txt is open'), user('hi')], 'unscripted_prompt'],
  ])('handles %s', (_what, messages, expected) => {
    expect(positionAfter(messages)).toBe(expected);
  });

  it("is not moved by the app's own messages or by split replies, wherever they fall", () => {
    const history = [...firstAnswer, user('Go on'), said, user('Go on')];
    const extras = fc.array(fc.boolean(), { minLength: history.length, maxLength: history.length });
    const property = fc.property(extras, (isPadded) => {
      const padded = history.flatMap((message, index) => {
        if (!isPadded[index]) return [message];
        return message.role === 'assistant' ? [user('reminder'), said, message] : [user('context'), message];
      });
      expect(positionAfter(padded)).toBe('story 6');
    });
    fc.assert(property, { seed: 1 });
  });

  it('takes the tool results of the newest reply only', () => {
    const ids = (messages) => newestToolResults(messages).map(({ callId }) => callId);
    expect(ids([opening, called(A0), result(A0), called(A1), result(A1), user('reminder')])).toEqual([
      A0,
      A1,
    ]);
    expect(ids(firstAnswer.slice(0, -1))).toEqual([B0]);
    expect(ids([...firstAnswer, user('Go on')])).toEqual([]);
  });
});

describe('reply rules', () => {
  it.each([
    ['hi', 'Hi there', true],
    ['hi', 'this', false],
    ['c++', 'in C++20?', true],
    ['a.b', 'axb', false],
    ['café', 'cafés', false],
    ['天气', '今天天气好吗', true],
  ])('the keyword %s in %s: %s', (keyword, prompt, isFound) => {
    expect(keywordPattern([keyword]).test(prompt)).toBe(isFound);
  });
});
