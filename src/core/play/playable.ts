import { ChatrigError, isHostFailure } from '../errors.ts';
import { matchTools, whyAmbiguous } from '../responder/plan-turn.ts';
import type { OfferedTool } from '../scenario/chat-request.ts';
import type { Scenario, ToolCall } from '../scenario/scenario.ts';
import { actionsOf } from '../scenario/user-actions.ts';
import type { LiveChat } from './live-chat.ts';
import { playScenario } from './play-scenario.ts';
import { argumentNamesOf } from './read-only-tools.ts';
import { callableAmong, callsOf, chooseTools, hasBuiltInCalls, type ToolChoice } from './tool-choice.ts';

/** How a scenario is to be played, or why it cannot be. */
export interface Fit {
  /** Absent where it is played as written. */
  readonly tools?: ToolChoice;
  readonly reason?: string;
  /** A sound app may be unable to play it, which only trying shows. */
  readonly needsTrial?: boolean;
}

/** The config's `tools`. */
type Named = readonly string[] | undefined;

const TRIAL_REMEDIES = {
  long: 'name another tool in "tools"',
  reopened: 'check "surface.chatList"',
  second: 'it needs a "surface.newChat" that leaves a reply running',
};

/** For a host that has been greeted. Where there is a choice of tools, it takes those that `other` has too. */
export function fitTo(live: LiveChat, scenario: Scenario, named: Named, other = live): Fit {
  const needsTrial = scenario.chat !== undefined && scenario.chat.kind !== 'long';
  const isAsWritten = (call: ToolCall): boolean => {
    const tool = toolFor(call, live);
    const takes = tool ? argumentNamesOf(tool) : [];
    // Another tool of the same name has other arguments.
    const isSame = takes.length === 0 || takes.some((name) => name in call.arguments);
    return (
      tool !== undefined &&
      isSame &&
      live.host.workspace !== undefined &&
      (named?.includes(tool.name) ?? true)
    );
  };
  if (!hasBuiltInCalls(scenario) || callsOf(scenario).every(isAsWritten))
    return { reason: whyUnplayable(scenario, live), needsTrial };

  const [own = [], others = []] = [live, other].map(({ mock }) => callableAmong(mock.offeredTools, named));
  // A build that has lost them all is given the call all the same, and fails.
  const shared = own.filter(({ name }) => others.length === 0 || others.some((tool) => tool.name === name));
  const tools = chooseTools(scenario, shared);
  if (typeof tools !== 'string') {
    const reason = whyNoChat(scenario, live);
    return { tools, reason, needsTrial: needsTrial || (!named && tools.read !== undefined) };
  }
  if (live.mock.offeredTools.length === 0) return { reason: 'the host offers no tools' };
  if (typeof chooseTools(scenario, own) !== 'string')
    return { reason: 'the two builds have no tool for it in common; name one that both have in "tools"' };
  const unknown = named?.find((name) => !live.mock.offeredTools.some((tool) => tool.name === name));
  if (unknown === undefined) return { reason: tools };
  const offer = live.mock.offeredTools.map(({ name }) => name).join(', ');
  return { reason: `"tools" names "${unknown}", and the host offers only ${offer}` };
}

/** Why a built-in scenario, with tools that were settled on another build or day, must not be played here. */
export function whyForbidden(
  live: LiveChat,
  scenario: Scenario,
  tools: ToolChoice | undefined,
  named: Named,
): string | undefined {
  if (!hasBuiltInCalls(scenario) || (!tools && !named && live.host.workspace !== undefined)) return undefined;
  const called = tools
    ? live.mock.offeredTools.filter(({ name }) => Object.values(tools).some((tool) => tool.name === name))
    : callsOf(scenario).flatMap((call) => toolFor(call, live) ?? []);
  const callable = callableAmong(called, named);
  const forbidden = called.find((tool) => !callable.includes(tool));
  return forbidden && `it would call ${forbidden.name}, which might write; name that in "tools"`;
}

/** Plays a scenario in a new chat, and says why it does not work in this app, if it does not. */
export async function whyTrialFails(live: LiveChat, scenario: Scenario): Promise<string | undefined> {
  try {
    await live.reset();
    await playScenario(live, scenario);
    return undefined;
  } catch (error) {
    if (!isHostFailure(error)) throw error;
    // A host that has died rejects this too, and that is no trait of a sound app.
    await live.host.checkAlive?.();
    const cause = error.message.split('\n')[0]?.replace(/\.$/, '');
    const remedy = scenario.chat ? TRIAL_REMEDIES[scenario.chat.kind] : 'name another tool in "tools"';
    return `a trial did not work (${cause}); ${remedy}`;
  }
}

/** For a scenario that the user asked for by name. */
export function unplayableError(scenario: Scenario, reason: string): ChatrigError {
  return new ChatrigError('usage', `The scenario "${scenario.id}" cannot be played: ${reason}.`, {
    hint: 'Leave it out, or run it on a host that has what it needs.',
  });
}

/** Whether there are hosts that cannot play it. */
export function hasNeeds(scenario: Scenario): boolean {
  return actionsOf(scenario).length > 0 || scenario.chat !== undefined || callsOf(scenario).length > 0;
}

/** Why a host that has been greeted cannot play the scenario just as it is, if it cannot. */
export function whyUnplayable(scenario: Scenario, live: LiveChat): string | undefined {
  const missing = callsOf(scenario).find((call) => !toolFor(call, live));
  if (!missing) return whyNoChat(scenario, live);
  const rivals = toolsFor(missing, live).map(({ name }) => name);
  if (rivals.length > 1) return whyAmbiguous(missing.toolNamePattern, rivals);
  return live.mock.offeredTools.length === 0
    ? 'the host offers no tools'
    : `the host offers no tool that matches /${missing.toolNamePattern}/`;
}

function whyNoChat(scenario: Scenario, live: LiveChat): string | undefined {
  const kinds = actionsOf(scenario).map(({ kind }) => (kind === 'scroll-up' ? 'scroll' : kind));
  const lacking = kinds.find((kind) => !live.can(kind) || (kind === 'type' && !live.can('focus')));
  if (lacking === 'stop') return 'it presses Stop, which needs "surface.stop" and "surface.busy"';
  if (lacking) return `the host has no action "${lacking}"`;
  if (scenario.chat?.kind === 'reopened' && !live.can('open-chat'))
    return 'it opens an earlier chat, which needs a page or webview with "surface.chatList"';
  if (scenario.chat?.kind === 'second' && !live.canLeave)
    return 'it starts a chat beside another, which needs "surface.newChat"';
  return undefined;
}

function toolsFor({ toolNamePattern }: ToolCall, { mock: { offeredTools } }: LiveChat): OfferedTool[] {
  const offered = new Map(offeredTools.map((tool) => [tool.name, tool]));
  return matchTools(toolNamePattern, [...offered.keys()]).flatMap((name) => offered.get(name) ?? []);
}

function toolFor(call: ToolCall, live: LiveChat): OfferedTool | undefined {
  const [tool, rival] = toolsFor(call, live);
  return rival ? undefined : tool;
}
