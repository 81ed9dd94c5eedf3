import { generatePlans } from '../../src/core/e2e/generate-plans.ts';
import { planAsJson, planSchema } from '../../src/core/e2e/plan.ts';
import { replayPlans } from '../../src/core/e2e/replay-plans.ts';
import { parseScenarioSource } from '../../src/core/e2e/scenario-source.ts';
import { FakeHostDriver } from '../../src/fakes/fake-host-driver.ts';
import { InMemoryLlm, ScriptedStepCompiler, VirtualClock } from '../../src/fakes.ts';

export const KEYWORD_REPLIES = [
  { keywords: ['ferry'], reply: 'The ferry leaves at noon.' },
  { keywords: ['fare'], reply: 'A crossing costs 12 crowns.' },
];

export function aScenarioText(steps, title = 'The ferry') {
  return `# Scenario: ${title}\n\n## Steps\n${steps.map((step, at) => `${at + 1}. ${step}\n`).join('')}`;
}

/** A folder of scenarios in memory, and a fake build to run them on. `answers` gives it a step compiler. */
export function anE2eSuite(stepsByName, { answers, ...profile } = {}) {
  const clock = new VirtualClock();
  const llm = new InMemoryLlm(clock, { keywordReplies: KEYWORD_REPLIES });
  const driver = new FakeHostDriver(llm, clock, profile);
  const compiler = answers && new ScriptedStepCompiler(answers);
  const plans = {};
  const request = (more) => ({
    scenarios: Object.entries(stepsByName).map(([name, steps]) => ({
      name,
      source: steps && parseScenarioSource(aScenarioText(steps), `${name}.scenario.md`),
      plan: plans[name] && planSchema.parse(plans[name]),
    })),
    outDir: 'out',
    stepTimeoutSeconds: 2,
    ...more,
  });
  const savePlan = async (name, plan) => {
    plans[name] = planAsJson(plan);
  };
  const replay = (more, ports) => replayPlans({ driver, llm, clock, sinks: [], ...ports }, request(more));
  const generate = (more) =>
    generatePlans({ driver, llm, clock, sinks: [], compiler, savePlan }, request(more));
  return {
    driver,
    llm,
    compiler,
    plans,
    steps: stepsByName,
    replay,
    generate,
    replayOne: async (more) => (await replay(more)).scenarios[0],
    generateOne: async (more) => (await generate(more)).scenarios[0],
    commandsOf: (name) => plans[name].steps.map(({ commands }) => commands),
  };
}

/** Replays lines of a plan, each as a step, and gives the outcome. */
export function replayLines(lines, profile, request) {
  const suite = anE2eSuite({ one: undefined }, profile);
  suite.plans.one = {
    scenario: 'One',
    steps: lines.map((line) => ({ description: line, commands: line.split('\n') })),
  };
  return suite.replayOne(request);
}
