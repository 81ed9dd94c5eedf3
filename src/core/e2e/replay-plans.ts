import { shellWord } from '../shell-word.ts';
import { isAssertion, usesRef } from './command.ts';
import type { E2eProblem, E2eResults } from './outcome.ts';
import { type E2eScenario, isCompiled, staleness } from './plan.ts';
import { type E2ePorts, type E2eRequest, eachScenario } from './scenario-run.ts';

/** Replays each scenario's plan. It has no step compiler to ask. */
export function replayPlans(ports: E2ePorts, request: E2eRequest): Promise<E2eResults> {
  return eachScenario(ports, request, async (scenario, run) => {
    const problem = whyNotReplayable(scenario);
    if (problem) return run.refuse(problem);
    const steps = scenario.plan?.steps ?? [];
    const commands = steps.flatMap((step) => step.commands);
    if (!scenario.source)
      await run.warn(`The plan has no ${scenario.name}.scenario.md to be checked against.`);
    if (commands.some(usesRef)) {
      await run.warn('The plan has refs such as e143, which differ between launches. Generate it again.');
    }
    if (!commands.some(isAssertion)) await run.warn('The plan verifies nothing.');
    await run.takeSteps(async (index, performer) => {
      await performer.perform(steps[index]?.commands ?? []);
      return undefined;
    });
  });
}

function whyNotReplayable({ name, source, plan }: E2eScenario): E2eProblem | undefined {
  const remedy = `Generate the plan and commit it: chatrig e2e generate ${shellWord(name)}`;
  if (!plan) return { message: 'It has no plan.', hint: remedy };
  const difference = source && staleness(plan, source);
  if (difference) return { message: 'The plan is stale.', hint: `${difference}\n${remedy}` };
  const index = plan.steps.findIndex((step) => !isCompiled(step));
  if (index < 0) return undefined;
  const reason = plan.steps[index]?.error ?? 'it has no command.';
  return { message: `Step ${index + 1} was not compiled: ${reason}`, hint: remedy };
}
