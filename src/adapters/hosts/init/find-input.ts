import type { Frame } from 'playwright';
import { ChatrigError } from '../../../core/errors.ts';
import type { Progress } from '../../../core/progress.ts';
import { withQueryOf } from '../../launch/start-url.ts';
import type { SettingsField } from '../../page/in-page/entry-candidates.ts';
import { ask } from '../../page/reader-client.ts';
import { inSomeFrame } from '../../page/surfaces/find-selectors.ts';
import type { SurfaceHost } from '../../page/surfaces/surface.ts';

const MAX_LINKS = 5;

export interface SettingsForm {
  readonly fields: readonly SettingsField[];
  readonly save?: string;
}

export class NeedsProvider extends ChatrigError {
  readonly form: SettingsForm;

  constructor(form: SettingsForm) {
    super('usage', "The app shows no message box, and asks for a provider's settings first.", {
      hint: 'The config\'s "setup" module must fill them in, with the mock\'s address as the URL.',
    });
    this.form = form;
  }
}

/** The selector of the likeliest message box, once there is one. */
export function inputIn(
  framesNow: () => Promise<readonly Frame[]>,
  ready: string | undefined,
  progress: Progress,
  limit: 'control' | 'update' = 'control',
): Promise<string | undefined> {
  return progress.until(limit, async () => {
    const frames = await framesNow();
    if (ready !== undefined && !(await inSomeFrame(frames, (frame) => ask(frame, 'shows', ready))))
      return undefined;
    const all = await Promise.all(frames.map((frame) => inSomeFrame([frame], () => ask(frame, 'inputs'))));
    return all.flatMap((each) => each?.found ?? []).sort((one, other) => other.rank - one.rank)[0]?.selector;
  });
}

/** Why these frames have no message box. */
export async function noInputIn(frames: readonly Frame[]): Promise<ChatrigError> {
  const form = await inSomeFrame(frames, (frame) => ask(frame, 'settingsForm'));
  if (form) return new NeedsProvider(form.found);
  return new ChatrigError('host', 'The page has no visible place to type a message.', {
    hint: 'If the chat is at another address, give --url. If it needs a login or a click first, give "setup" or "storageState" in the config\'s surface.',
  });
}

/** Follows links that seem to lead to a chat, until a page has a message box. `url` is the last link's. */
export async function followLinks(
  { app: { page, requests, startUrl = page.url() }, progress }: SurfaceHost,
  ready: string | undefined,
): Promise<{ url: string; input: string } | undefined> {
  const seen = new Set([page.url(), startUrl]);
  // Some servers allow only the name that they listen on.
  const byNumber = startUrl.replace('//localhost:', '//127.0.0.1:');
  let links: string[] = [];
  for (let count = 0; ; count += 1) {
    links = [...(await ask(page.mainFrame(), 'chatLinks').catch(() => [])), ...links];
    const url = [...(count < MAX_LINKS ? links : []), byNumber].find((link) => !seen.has(link));
    if (url === undefined) return undefined;
    seen.add(url);
    await page.goto(withQueryOf(startUrl, url)).catch(() => {});
    await requests?.untilAnswered(progress);
    const input = await inputIn(async () => page.frames(), ready, progress, 'update');
    if (input !== undefined) return { url, input };
  }
}
