import { z } from 'zod';
import { ChatrigError } from '../errors.ts';
import type { Given } from '../given.ts';
import { hasEffect, withSend } from './command.ts';
import { plainLabel } from './labels.ts';
import { formatCommand, parseCommand } from './plan-line.ts';
import { isSameStep } from './quotes.ts';
import { MAX_STEP_LENGTH, MAX_STEPS, type ScenarioSource } from './scenario-source.ts';

/** What a `.commands.json` file says. */
export type E2ePlan = Given<z.output<typeof planSchema>>;
export type PlanStep = E2ePlan['steps'][number];

/** A scenario and its plan, of which at least one is there. */
export interface E2eScenario {
  /** The file name without its ending. */
  readonly name: string;
  readonly source?: ScenarioSource;
  readonly plan?: E2ePlan;
}

const command = z
  .string()
  .max(2 * MAX_STEP_LENGTH)
  .transform((line, context) => {
    try {
      return parseCommand(line);
    } catch (error) {
      if (!(error instanceof ChatrigError)) throw error;
      context.addIssue({ code: 'custom', message: `${error.message} ${error.hint}`.replace(/\.$/, '') });
      return z.NEVER;
    }
  });

export const planSchema = z.object({
  scenario: z.string(),
  generatedAt: z.string().optional(),
  note: z.string().optional(),
  steps: z
    .array(
      z.object({
        description: z.string().max(MAX_STEP_LENGTH),
        commands: z.array(command).default([]).transform(withSend),
        /** Why it has not been compiled. */
        error: z.string().optional(),
      }),
    )
    .min(1)
    .max(MAX_STEPS),
});

export function planAsJson(plan: E2ePlan): object {
  return {
    ...plan,
    steps: plan.steps.map((step) => ({ ...step, commands: step.commands.map(formatCommand) })),
  };
}

export function isCompiled({ commands, error }: PlanStep): boolean {
  return error === undefined && commands.some(hasEffect);
}

/** The first thing in which a plan differs from its source. */
export function staleness(plan: E2ePlan, source: ScenarioSource): string | undefined {
  for (const [index, { text, line }] of source.steps.entries()) {
    const planned = plan.steps[index]?.description;
    if (planned !== undefined && isSameStep(planned, text)) continue;
    const other = planned === undefined ? 'ends before that' : `has: ${planned}`;
    return `Step ${index + 1} of ${source.path}:${line} is: ${text}\nThe plan ${other}`;
  }
  const extra = plan.steps[source.steps.length];
  if (extra) return `The plan has a step that ${source.path} has not: ${extra.description}`;
  const bare = (title: string): string => plainLabel(title).replace(/^scenario ?: ?/, '');
  if (bare(plan.scenario) === bare(source.title)) return undefined;
  return `The title of ${source.path} is: ${source.title}\nThe plan has: ${plan.scenario}`;
}
