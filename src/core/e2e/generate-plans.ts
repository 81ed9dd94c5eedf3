import { ChatrigError } from '../errors.ts';
import type { StepCompiler } from '../ports/step-compiler.ts';
import { askCompiler } from './ask-compiler.ts';
import { checkScreen } from './check-screen.ts';
import { type Command, isAction, isOnScreen, usesRef } from './command.ts';
import { compileByGrammar } from './grammar.ts';
import type { E2eResults } from './outcome.ts';
import { outlineOf } from './outline.ts';
import { type E2ePlan, type E2eScenario, isCompiled, type PlanStep, staleness } from './plan.ts';
import { formatCommand } from './plan-line.ts';
import { isSameStep } from './quotes.ts';
import { adviceOn, STEP_FORMS } from './rewording.ts';
import { type E2ePorts, type E2eRequest, eachScenario, type ScenarioRun } from './scenario-run.ts';
import type { ScenarioSource } from './scenario-source.ts';
import type { Snapshot } from './screen.ts';
import { StepFailure } from './step-failure.ts';
import type { Named } from './target.ts';

export interface GeneratePorts extends E2ePorts {
  /** For the steps that the grammar does not know. */
  readonly compiler?: StepCompiler;
  /** Stores a plan as soon as it is made, and gives its path. */
  savePlan(name: string, plan: E2ePlan): Promise<string>;
}

export interface GenerateRequest extends E2eRequest {
  /** Compiles unchanged steps too. */
  readonly force?: boolean;
}

/** Compiles each scenario against the live UI. One whose plan is up to date passes with no step and no launch. */
export async function generatePlans(ports: GeneratePorts, request: GenerateRequest): Promise<E2eResults> {
  if (!ports.compiler) refuseUnknownSteps(request);
  return eachScenario(ports, request, async (scenario, run) => {
    const { name, source, plan } = scenario;
    if (!source) return run.refuse({ message: `There is no ${name}.scenario.md to generate it from.` });
    const kept = keptSteps(scenario, request.force);
    if (plan && kept.every(Boolean) && !staleness(plan, source)) return;
    const compiled: PlanStep[] = [];
    try {
      await compileSteps(ports, request, { source, kept, compiled }, run);
    } finally {
      const isWhole = compiled.length === source.steps.length;
      // A part is worth keeping for what a model was asked, but not in place of a plan that still runs.
      const isWorthKeeping =
        compiled.some(({ description }, index) => !kept[index] && !compileByGrammar(description)) &&
        (!plan?.steps.every(isCompiled) || staleness(plan, source) !== undefined);
      const steps = source.steps.map(({ text }, index) => compiled[index] ?? kept[index] ?? notReached(text));
      const saved = { ...plan, scenario: source.title, steps };
      if (isWhole || isWorthKeeping)
        await run.record({ type: 'plan-saved', path: await ports.savePlan(name, saved) });
    }
  });
}

function notReached(description: string): PlanStep {
  return { description, commands: [], error: 'generating stopped at or before this step.' };
}

/** For each step of the source, the plan's step with the same words. Repeated steps pair up in order. */
function keptSteps({ source, plan }: E2eScenario, force = false): (PlanStep | undefined)[] {
  const unclaimed = force ? [] : [...(plan?.steps ?? [])];
  return (source?.steps ?? []).map(({ text }) => {
    const index = unclaimed.findIndex(({ description }) => isSameStep(description, text));
    const [step] = index < 0 ? [] : unclaimed.splice(index, 1);
    return step && isCompiled(step) && !step.commands.some(usesRef) ? step : undefined;
  });
}

/** All of them at once, and before any launch. */
function refuseUnknownSteps({ scenarios, force }: GenerateRequest): void {
  const unknown = scenarios.flatMap((scenario) => {
    const kept = keptSteps(scenario, force);
    return (scenario.source?.steps ?? [])
      .filter(({ text }, index) => !kept[index] && !compileByGrammar(text))
      .map(({ text, line }) =>
        [`${scenario.source?.path}:${line}: ${text}`, adviceOn(text)].filter(Boolean).join('\n  '),
      );
  });
  if (unknown.length === 0) return;
  const count = unknown.length === 1 ? 'A step needs' : `${unknown.length} steps need`;
  throw new ChatrigError('input', `${count} a model, and none is configured.\n${unknown.join('\n')}`, {
    hint: `Reword each, or set "e2e.compiler" in the config. ${STEP_FORMS}`,
  });
}

interface Draft {
  readonly source: ScenarioSource;
  readonly kept: readonly (PlanStep | undefined)[];
  /** Grows as steps succeed. */
  readonly compiled: PlanStep[];
}

function compileSteps(
  { compiler }: GeneratePorts,
  { signal }: GenerateRequest,
  { source, kept, compiled }: Draft,
  run: ScenarioRun,
): Promise<void> {
  let lastAction: { readonly index: number; readonly before: Snapshot } | undefined;
  return run.takeSteps(async (index, performer) => {
    const step = source.steps[index]?.text ?? '';
    const known = kept[index]?.commands ?? compileByGrammar(step);
    const ask = async (): Promise<Command[]> => {
      // A model must see what the last step led to. Other steps run at the pace of a replay.
      const outline = outlineOf((await performer.restingSnapshot()).elements);
      const earlierSteps = compiled.map(({ description }) => description);
      return compiler
        ? askCompiler(compiler, { title: source.title, earlierSteps, step, outline }, signal)
        : [];
    };
    const commands = known ?? (await ask());
    const beforeActions: Snapshot[] = [];
    const look = async (): Promise<void> => void beforeActions.push(await performer.snapshot());
    const performed = await performer.perform(commands, look).catch((error: unknown) => {
      throw error instanceof StepFailure ? withCommands(error, commands, kept[index] !== undefined) : error;
    });
    compiled.push({ description: step, commands: performed });

    const scopes: Named[] = [];
    for (const command of performed) {
      if (command.kind === 'within') scopes.push(command.scope);
      const before = isAction(command) ? beforeActions.shift() : undefined;
      // That something still holds after a reload is the very point.
      if (before) lastAction = command.kind === 'reload' ? undefined : { index, before };
      if (!isOnScreen(command) || !lastAction || checkScreen(command, scopes, lastAction.before)) continue;
      await run.warn(
        `Step ${index + 1}: \`${formatCommand(command)}\` already held before step ${lastAction.index + 1} was done, so it does not show that step to work.`,
      );
    }
    return kept[index] ? 'plan' : known ? 'grammar' : 'model';
  });
}

function withCommands(failure: StepFailure, commands: readonly Command[], wereKept: boolean): StepFailure {
  const hints = [
    failure.hint,
    `Its commands: ${commands.map(formatCommand).join('; ')}`,
    wereKept && 'They are from the old plan. --force compiles every step again.',
  ];
  return new StepFailure({ why: failure.message, hint: hints.filter(Boolean).join('\n') });
}
