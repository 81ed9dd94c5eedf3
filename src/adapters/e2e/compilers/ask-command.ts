import { runChild } from '../../system/child.ts';
import { inTempFolder } from '../../system/temp-folder.ts';

/** What Copilot CLI may say of its list of tools, before the answer. */
const TOOL_NOTICES = /^.{0,8}(?:Disabled tools:|Unknown tool name in the tool allowlist:).*$/gm;

/** No shell is involved, and the prompt, which holds text from the page, is never an argument. */
export function askCommand(
  [command, ...args]: readonly [string, ...string[]],
  cwd: string,
  prompt: string,
  signal: AbortSignal,
  hint = 'Check "e2e.compiler.command" in the config.',
): Promise<string> {
  const name = `The step compiler ${command}`;
  return runChild({ name, command, args, cwd, input: prompt, signal, failure: { hint } });
}

/** Copilot is an agent, and the page's text could steer it: it gets an empty folder and no tool. */
export async function askCopilotCli(
  model: string | undefined,
  prompt: string,
  signal: AbortSignal,
): Promise<string> {
  const args = [
    ...['--silent', '--no-ask-user', '--no-custom-instructions', '--disable-builtin-mcps'],
    // An empty list would allow them all, and it may read the temporary folder unless told not to.
    ...['--available-tools=none', '--disallow-temp-dir'],
    ...['shell', 'write', 'url'].map((tool) => `--deny-tool=${tool}`),
    ...(model === undefined ? [] : [`--model=${model}`]),
  ];
  const hint = 'Install Copilot CLI with `npm install -g @github/copilot`, and log in to it.';
  const answer = await inTempFolder((folder) =>
    askCommand(['copilot', ...args], folder, prompt, signal, hint),
  );
  return answer.replace(TOOL_NOTICES, '');
}
