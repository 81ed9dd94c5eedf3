import escapeStringRegexp from 'escape-string-regexp';
import { canonicalJson } from '../canonical-json.ts';
import { sampleOf } from '../responder/sample-value.ts';
import { builtInScenarios } from '../scenario/built-in/index.ts';
import type { OfferedTool } from '../scenario/chat-request.ts';
import type { Scenario, ToolCall, Turn } from '../scenario/scenario.ts';
import { ANY_RESULT } from './audit.ts';
import { readOnlyAmong, wordsIn } from './read-only-tools.ts';

type Role = 'read' | 'edit' | 'run';

/** The app's tools that stand in for those of a built-in scenario. A call with no stand-in is left out. */
export type ToolChoice = { readonly [Each in Role]?: Pick<OfferedTool, 'name' | 'parameters'> };

const RUNS = /^(?:terminal|bash|sh|shell|powershell|command|cmd|exec|execute|run)$/;
const NAME_ONE: Record<Role, string> = {
  read: 'the host offers no tool that plainly only reads; name one that may be called in "tools"',
  edit: 'it edits, which needs a tool that may write; name one in "tools"',
  run: 'it runs commands, which needs a terminal tool; name one in "tools"',
};
const BUILT_IN_CALLS = new Set(builtInScenarios.flatMap(callsOf).map((call) => canonicalJson(call)));

export function callsOf({ turns }: Scenario): ToolCall[] {
  return turns.flatMap((turn) => (turn.kind === 'tool-calls' ? turn.toolCalls : []));
}

/** By their content, which a scaled or an abridged scenario keeps. */
export function hasBuiltInCalls(scenario: Scenario): boolean {
  const calls = callsOf(scenario);
  return calls.length > 0 && calls.every((call) => BUILT_IN_CALLS.has(canonicalJson(call)));
}

/** The tools that may stand in, the best for reading first. `named` is the config's `tools`. */
export function callableAmong(
  offered: readonly OfferedTool[],
  named: readonly string[] | undefined,
): OfferedTool[] {
  if (!named) return readOnlyAmong(offered);
  const allowed = named.flatMap((name) => offered.filter((tool) => tool.name === name));
  return [...new Set([...readOnlyAmong(allowed), ...allowed])];
}

/** Stand-ins for the scenario's calls, or why there are none. */
export function chooseTools(scenario: Scenario, callable: readonly OfferedTool[]): ToolChoice | string {
  // It is about the conversation, and should be the same in every app.
  if (scenario.turns.some(({ kind }) => kind === 'user')) return {};
  const reading = readOnlyAmong(callable);
  const others = callable.filter((tool) => !reading.includes(tool));
  const runs = ({ name }: OfferedTool): boolean => wordsIn(name).some((word) => RUNS.test(word));
  const best = { read: callable[0], edit: others.find((tool) => !runs(tool)), run: others.find(runs) };
  const roles = callsOf(scenario).map(roleOf);
  const main = roles.includes('run') ? 'run' : roles.includes('edit') ? 'edit' : 'read';
  if (!best[main]) return NAME_ONE[main];
  return Object.fromEntries(
    roles.flatMap((role) => {
      const tool = best[role];
      return tool ? [[role, { name: tool.name, parameters: tool.parameters }]] : [];
    }),
  );
}

/** The scenario as it is played with these tools; with no choice, as it is written. */
export function withTools(scenario: Scenario, choice: ToolChoice | undefined): Scenario {
  if (!choice) return scenario;
  let count = 0;
  const turns = scenario.turns.flatMap((turn): Turn[] => {
    if (turn.kind !== 'tool-calls') return [turn];
    const toolCalls = turn.toolCalls.flatMap((call) => {
      const tool = choice[roleOf(call)];
      return tool ? [standIn(call, tool, ++count)] : [];
    });
    return toolCalls.length > 0 ? [{ ...turn, toolCalls }] : [];
  });
  return { ...scenario, turns };
}

function standIn(call: ToolCall, { name, parameters }: OfferedTool, ordinal: number): ToolCall {
  const { command } = call.arguments;
  // Each call differs, as agents take the same call made again and again for a loop.
  const stringFor = (property = ''): string =>
    typeof command === 'string' && /^(?:command|cmd)$/i.test(property) ? command : `chatrig-${ordinal}`;
  const sample = sampleOf(parameters, { stringFor });
  return {
    toolNamePattern: `^${escapeStringRegexp(name)}$`,
    arguments: typeof sample === 'object' && !Array.isArray(sample) ? { ...(sample as object) } : {},
    resultPattern: ANY_RESULT,
  };
}

function roleOf(call: ToolCall): Role {
  return 'command' in call.arguments ? 'run' : 'filePath' in call.arguments ? 'read' : 'edit';
}
