import type { Frame } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { LlmSession } from '../../../core/ports/llm.ts';
import { askFinder, inSomeFrame } from '../surfaces/find-selectors.ts';
import { PagePlace, setUpPage } from '../surfaces/page-surface.ts';
import { runSetup, type SurfaceHost } from '../surfaces/surface.ts';
import type { SurfaceOptions } from '../surfaces/surface-for.ts';
import { until } from '../surfaces/until.ts';
import { webviewOpenedBy } from '../surfaces/webview-opened-by.ts';
import { WebviewPlace } from '../surfaces/webview-surface.ts';
import { type Proposal, proposeSelectors } from './propose-selectors.ts';

export interface FoundChat extends Proposal {
  readonly place:
    | { readonly kind: 'page' }
    | { readonly kind: 'webview'; readonly title: string; readonly command: string };
}

/** Finds the chat of a page, or of the webview that `command` shows. `given` is what the config says so far. */
export async function findChat(
  host: SurfaceHost,
  llm: LlmSession,
  given: SurfaceOptions = {},
  command?: string,
): Promise<FoundChat> {
  const { page, bridge, idleTimeoutMs } = host;
  const ready = 'ready' in given ? given.ready : undefined;
  if (command === undefined) {
    const home = await setUpPage(host, given.setup);
    await host.requests?.untilAnswered();
    const input = await findInput(async () => page.frames(), ready, idleTimeoutMs);
    const proposal = await proposeSelectors(new PagePlace(host, home, input), input, llm, host);
    return { ...proposal, place: { kind: 'page' } };
  }
  if (!bridge) throw new ChatrigError('usage', '--command is for an extension in VS Code.');
  const { title, frame } = await webviewOpenedBy(command, page, bridge, idleTimeoutMs);
  await runSetup(given.setup, host, frame);
  const place = new WebviewPlace(page, bridge, { title, input: '', response: '' }, idleTimeoutMs);
  const input = await findInput(async () => [await place.frame()], ready, idleTimeoutMs);
  return {
    ...(await proposeSelectors(place, input, llm, host)),
    place: { kind: 'webview', title, command },
  };
}

async function findInput(
  framesNow: () => Promise<readonly Frame[]>,
  ready: string | undefined,
  withinMs: number,
): Promise<string> {
  const input = await until(withinMs / 2, async () => {
    const frames = await framesNow();
    if (ready !== undefined && !(await inSomeFrame(frames, (frame) => askFinder(frame, 'shows', ready))))
      return undefined;
    const all = await Promise.all(
      frames.map((frame) => inSomeFrame([frame], () => askFinder(frame, 'inputs'))),
    );
    return all.flatMap((each) => each?.found ?? []).sort((one, other) => other.rank - one.rank)[0]?.selector;
  });
  if (input !== undefined) return input;
  throw new ChatrigError('host', 'The page has no visible place to type.', {
    hint: 'If it needs a login or a click first, give "setup" or "storageState" in the config\'s surface.',
  });
}
