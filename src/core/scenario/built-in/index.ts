import { ChatrigError } from '../../errors.ts';
import { suggestNearest } from '../../nearest.ts';
import type { Scenario } from '../scenario.ts';
import { contentScenarios } from './content-scenarios.ts';
import { conversationScenarios } from './conversation-scenarios.ts';
import { interactionScenarios, threadScenarios } from './interaction-scenarios.ts';
import { notationScenarios } from './notation-scenarios.ts';
import { toolScenarios } from './tool-scenarios.ts';

export const builtInScenarios: readonly Scenario[] = [
  ...contentScenarios,
  ...toolScenarios,
  ...conversationScenarios,
  ...interactionScenarios,
  ...notationScenarios,
  ...threadScenarios,
];

/** The built-in scenarios, then the user's own. One of those replaces a built-in that has its id. */
export function withBuiltIns(own: readonly Scenario[]): Scenario[] {
  return [...new Map([...builtInScenarios, ...own].map((scenario) => [scenario.id, scenario])).values()];
}

export function scenarioNamed(id: string, known: readonly Scenario[] = builtInScenarios): Scenario {
  const scenario = known.find((candidate) => candidate.id === id);
  if (scenario) return scenario;
  const ids = known.map((candidate) => candidate.id);
  throw new ChatrigError('usage', `There is no scenario "${id}".`, { hint: suggestNearest(id, ids) });
}
