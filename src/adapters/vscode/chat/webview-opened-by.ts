import type { Frame, Page } from 'playwright';
import { ChatrigError, messageOf } from '../../../core/errors.ts';
import { suggestNearest } from '../../../core/nearest.ts';
import type { Progress } from '../../../core/progress.ts';
import type { VsCodeBridge } from '../vscode-bridge.ts';
import { shownWebviews } from './webview-frames.ts';

/** Runs a command, and gives the webview that it shows. One that was on screen before counts only if no other comes. */
export async function webviewOpenedBy(
  command: string,
  page: Page,
  bridge: VsCodeBridge,
  progress: Progress,
): Promise<{ title: string; frame: Frame }> {
  await bridge.ready();
  await bridge.checkExtensions();
  const { id, known } = await bridge.call('findCommand', command);
  const earlier = (await shownWebviews(page)).loaded.map(({ frame }) => frame);
  let failure: unknown;
  bridge.call('executeCommand', id ?? command, []).catch((error: unknown) => {
    failure = error;
  });
  const opened = await progress.until(earlier.length > 0 ? 'control' : 'step', async () => {
    const hasFailed = failure !== undefined;
    // The command that focuses a view succeeds even if the view's extension does not activate.
    await bridge.checkExtensions();
    if (!hasFailed)
      return (await shownWebviews(page)).loaded.findLast(({ frame }) => !earlier.includes(frame));
    const hint = id === undefined ? suggestNearest(command, known) : undefined;
    throw new ChatrigError('host', `The command "${command}" failed: ${messageOf(failure)}`, { hint });
  });
  const shown = opened ?? (await shownWebviews(page)).loaded.at(-1);
  if (shown) return shown;
  throw new ChatrigError('host', `The command "${command}" showed no webview.`, {
    hint: 'For a view in a side bar, the command is the id of the view followed by ".focus".',
  });
}
