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
      const stop = new AbortController();
      const late = new ChatrigError('install', `The step compiler gave no answer in ${timeoutSeconds} s.`, {
        hint: 'Raise "e2e.compiler.timeoutSeconds" if it needs longer.',
      });
      const timer = setTimeout(() => stop.abort(late), withinTimerLimit(timeoutSeconds * 1000));
      const onAbort = (): void => stop.abort(signal?.reason);
      signal?.addEventListener('abort', onAbort);
      try {
        return linesIn(plainText(await ask(promptFor(request), stop.signal)));
      } catch (error) {
        throw stop.signal.aborted ? stop.signal.reason : error;
      } finally {
        clearTimeout(timer);
        signal?.removeEventListener('abort', onAbort);
      }
    },
  };
}
