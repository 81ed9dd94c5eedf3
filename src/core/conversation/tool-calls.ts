import type { LiveChat } from '../play/live-chat.ts';
import { fitTo } from '../play/playable.ts';
import { callableAmong, callsOf, withTools } from '../play/tool-choice.ts';
import { matchTools } from '../responder/plan-turn.ts';
import { scenarioNamed } from '../scenario/built-in/index.ts';
import type { ToolCall } from '../scenario/scenario.ts';

const MAX_TOOLS = 4;
/** The tool that asks first in VS Code's chat. */
const LISTS = 'list_dir';
const LIST_WORKSPACE: ToolCall = { toolNamePattern: `^${LISTS}$`, arguments: { path: '{{workspace}}' } };

/** A call of each tool that may be called, the best for reading first, or why there is none. `named` is the config's `tools`. */
export function allowedCalls(live: LiveChat, named: readonly string[] | undefined): ToolCall[] | string {
  const scenario = scenarioNamed('tool-read-file');
  const { tools, reason } = fitTo(live, scenario, named);
  if (reason !== undefined) return reason;
  // Its own calls read real files.
  const lists = live.mock.offeredTools.some(({ name }) => name === LISTS) && (named?.includes(LISTS) ?? true);
  if (!tools) return [...callsOf(scenario).slice(0, 2), ...(lists ? [LIST_WORKSPACE] : [])];
  const callable = callableAmong(live.mock.offeredTools, named).slice(0, MAX_TOOLS);
  const [first] = callable;
  // The arguments differ by a call's place in the scenario, so a lone tool is called twice in different ways.
  return (first && callable.length === 1 ? [first, first] : callable).flatMap((read, index) => {
    const calls = callsOf(withTools(scenario, { read }));
    return calls[index % calls.length] ?? [];
  });
}

export function isCallOf({ toolNamePattern }: ToolCall, name: string): boolean {
  return matchTools(toolNamePattern, [name]).length > 0;
}
