import type { Scenario } from '../scenario.ts';
import { contentScenarios } from './content-scenarios.ts';
import { conversationScenarios } from './conversation-scenarios.ts';
import { interactionScenarios } from './interaction-scenarios.ts';
import { toolScenarios } from './tool-scenarios.ts';

export const builtInScenarios: readonly Scenario[] = [
  ...contentScenarios,
  ...toolScenarios,
  ...conversationScenarios,
  ...interactionScenarios,
];

/** The built-in scenarios, then the user's own. One of those replaces a built-in that has its id. */
export function withBuiltIns(own: readonly Scenario[]): Scenario[] {
  return [...new Map([...builtInScenarios, ...own].map((scenario) => [scenario.id, scenario])).values()];
}
