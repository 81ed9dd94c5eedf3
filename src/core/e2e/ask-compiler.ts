import { ChatrigError } from '../errors.ts';
import type { StepCompiler, StepRequest } from '../ports/step-compiler.ts';
import { type Command, hasEffect, isAssertion, usesRef, withSend } from './command.ts';
import { promisesCheck } from './grammar.ts';
import { shortened } from './labels.ts';
import { parseCommand } from './plan-line.ts';
import { adviceOn, STEP_FORMS } from './rewording.ts';
import { MAX_STEP_LENGTH } from './scenario-source.ts';
import { StepFailure } from './step-failure.ts';

const ATTEMPTS = 2;
const MAX_COMMANDS = 12;

/** The compiler's commands for a step. An answer is taken whole or not at all, and a bad one gets a second try. */
export async function askCompiler(
  compiler: StepCompiler,
  request: StepRequest,
  signal: AbortSignal | undefined,
): Promise<Command[]> {
  let refused: StepRequest['refused'];
  for (let attempt = 0; attempt < ATTEMPTS; attempt += 1) {
    const lines = await compiler.compile({ ...request, ...(refused && { refused }) }, signal);
    const commands = commandsIn(lines, request.step);
    if (typeof commands !== 'string') return commands;
    refused = { lines: lines.slice(0, MAX_COMMANDS), reason: shortened(commands, 300) };
  }
  throw new StepFailure({
    why: `The step compiler gave no usable answer in ${ATTEMPTS} tries: ${refused?.reason}`,
    hint: adviceOn(request.step) ?? STEP_FORMS,
  });
}

/** The commands, or what is wrong with them. */
function commandsIn(lines: readonly string[], step: string): Command[] | string {
  if (lines.length > MAX_COMMANDS) return `It has ${lines.length} lines; the limit is ${MAX_COMMANDS}.`;
  if (lines.some((line) => line.length > MAX_STEP_LENGTH)) return 'It has a line that is too long.';
  let commands: Command[];
  try {
    commands = withSend(lines.map(parseCommand));
  } catch (error) {
    if (!(error instanceof ChatrigError)) throw error;
    return error.message;
  }
  if (commands.some(usesRef)) return 'It has a ref in place of a role and a name.';
  if (commands.some(isAssertion)) return commands;
  if (promisesCheck(step)) return 'The step verifies something, but the answer has no assertion.';
  return commands.some(hasEffect) ? commands : 'It has no command.';
}
