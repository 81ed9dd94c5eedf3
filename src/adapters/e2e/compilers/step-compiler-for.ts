import { ChatrigError } from '../../../core/errors.ts';
import type { StepCompiler } from '../../../core/ports/step-compiler.ts';
import type { CompilerConfig } from '../../config/e2e-schema.ts';
import { plainText } from '../../reports/plain-text.ts';
import { withinTimerLimit } from '../../system/timer-limit.ts';
import { askCommand, askCopilotCli } from './ask-command.ts';
import { askEndpoint } from './ask-endpoint.ts';
import { linesIn, promptFor } from './prompt.ts';

/** A step compiler that asks a language model. A command runs in `folder`. */
export function stepCompilerFor(config: CompilerConfig, folder = '.'): StepCompiler {
  const { timeoutSeconds = 120 } = config;
  const ask = (prompt: string, signal: AbortSignal): Promise<string> => {
    if (config.kind === 'openai') return askEndpoint(config, prompt, signal);
    if (config.kind === 'command') return askCommand(config.command, folder, prompt, signal);
    return askCopilotCli(config.model, prompt, signal);
  };
  return {
    async compile(request, signal) {
      signal?.throwIfAborted();
      const late = AbortSignal.timeout(Math.ceil(withinTimerLimit(timeoutSeconds * 1000)));
      try {
        return linesIn(
          plainText(await ask(promptFor(request), AbortSignal.any(signal ? [signal, late] : [late]))),
        );
      } catch (error) {
        signal?.throwIfAborted();
        if (!late.aborted) throw error;
        throw new ChatrigError('install', `The step compiler gave no answer in ${timeoutSeconds} s.`, {
          hint: 'Raise "e2e.compiler.timeoutSeconds" if it needs longer.',
        });
      }
    },
  };
}
