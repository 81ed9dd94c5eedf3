import { ChatrigError } from '../errors.ts';
import type { Scenario } from '../scenario/scenario.ts';
import { actionsOf, includesAction } from '../scenario/user-actions.ts';
import type { LiveHost } from './live-host.ts';

/** Why a host that has been greeted cannot play the scenario, if it cannot. */
export function whyUnplayable(scenario: Scenario, { offeredTools, host }: LiveHost): string | undefined {
  if (scenario.actions && !host.chat.takesActions) return 'the host does not take "actions"';
  if (includesAction(actionsOf(scenario), 'stop') && !host.chat.canStop) {
    return 'the surface has no "stop" and "busy" selectors';
  }
  const missing = scenario.turns
    .flatMap((turn) => (turn.kind === 'tool-calls' ? turn.toolCalls : []))
    .find((call) => !offeredTools.some(({ name }) => new RegExp(call.toolNamePattern, 'i').test(name)));
  if (!missing) return undefined;
  return offeredTools.length === 0
    ? 'the host offers no tools'
    : `the host offers no tool that matches /${missing.toolNamePattern}/`;
}

/** For a scenario that the user asked for by name. */
export function unplayableError(scenario: Scenario, reason: string): ChatrigError {
  return new ChatrigError('usage', `The scenario "${scenario.id}" cannot be played: ${reason}.`, {
    hint: 'Leave it out, or run it on a host that has what it needs.',
  });
}

/** Whether there are hosts that cannot play it. */
export function hasNeeds(scenario: Scenario): boolean {
  const acts = scenario.actions !== undefined || scenario.interaction === 'stop';
  return acts || scenario.turns.some((turn) => turn.kind === 'tool-calls');
}
