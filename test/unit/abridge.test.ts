import { describe, expect, it } from 'vitest';
import { abridge, atSize, promptCountOf } from '../../src/core/play/abridge.ts';
import { promptsOf } from '../../src/core/play/script.ts';
import { builtInScenarios } from '../../src/core/scenario/built-in/index.ts';
import { builtIn } from '../support/scenarios.ts';

const repliesOf = ({ turns }) =>
  turns.flatMap(({ chunks }) => chunks?.map(({ content }) => content).join('') ?? []);

describe('an abridged scenario', () => {
  it('keeps the start and the end of each reply, and closes every code block', () => {
    for (const scenario of builtInScenarios) {
      for (const [index, reply] of repliesOf(abridge(scenario)).entries()) {
        const whole = repliesOf(scenario)[index];
        expect([reply.slice(0, 900), reply.slice(-300)]).toEqual([whole.slice(0, 900), whole.slice(-300)]);
        expect(reply.split('```').length % 2).toBe(1);
      }
    }
  });

  it('is far shorter where it was long, and the same where it was short or has an interaction', () => {
    expect(repliesOf(abridge(builtIn('giant-codeblock')))[0].length).toBeLessThan(1_500);
    expect(repliesOf(abridge(builtIn('long-history')))).toHaveLength(3);
    for (const id of ['text-only', 'tool-edit-file', 'stop-while-streaming'])
      expect(abridge(builtIn(id))).toBe(builtIn(id));
  });
});

it('a scenario is parsed once at each size, and its messages are counted without that', () => {
  for (const scenario of builtInScenarios) {
    expect(promptsOf(atSize(scenario, 1))).toBe(promptsOf(atSize(scenario, 1)));
    expect(promptCountOf(atSize(scenario, 1))).toBe(promptsOf(atSize(scenario, 1)).length);
  }
});
