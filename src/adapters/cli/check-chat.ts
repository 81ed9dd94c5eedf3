import { join } from 'node:path';
import { cameAtOnce, NEVER_STREAMED } from '../../core/bench/results/warnings.ts';
import { takeSample } from '../../core/bench/take-sample.ts';
import { ChatrigError, isHostFailure } from '../../core/errors.ts';
import { METRICS, type MetricId } from '../../core/metrics/catalogue.ts';
import { valueIn } from '../../core/metrics/readings.ts';
import { GREETING, greet } from '../../core/play/greeting.ts';
import { LiveHost } from '../../core/play/live-host.ts';
import { hostForBuild } from '../host/host-for-build.ts';
import { SLOW_REPLY } from '../host/init/trial-chat.ts';
import { realTestBuild } from '../library/builds.ts';
import { type Project, portsOf, settingsOf } from '../library/project.ts';
import { amount } from '../reports/figures.ts';
import { oneLine } from '../reports/plain-text.ts';
import { createRunFolder } from '../run-files/run-folder.ts';
import { shownPath } from '../run-files/shown-path.ts';
import { print } from './output.ts';

const SHOWN_TIMES: readonly MetricId[] = ['timeToFirstText', 'timeToRenderComplete', 'timeToComplete'];
const BRITTLE = /:nth-|\.(?:[\w-]*-cache|css|sc|svelte|jsx)-\w{5,}/;

export function printFinding(label: string, text: string): void {
  print(`${`${label}:`.padEnd(12)}${oneLine(text)}`);
}

/** Launches the build, sends one message, starts a new chat, and prints what it found on the way. */
export async function checkChat(
  project: Project,
  out: string | undefined,
  signal: AbortSignal,
): Promise<void> {
  const { name, options } = await realTestBuild(project);
  const driver = hostForBuild(name, options);
  const { label, product, mode } = await driver.identify(signal);
  printFinding('Build', `${label} (${product}, ${mode})`);

  const folder = await createRunFolder(out);
  const screenshot = join(folder.path, 'chat.png');
  const { llm } = portsOf(project);
  let live: LiveHost | undefined;
  try {
    const settings = settingsOf(project);
    live = await LiveHost.launch(driver, llm, [GREETING, SLOW_REPLY], {
      settings,
      signal,
      failureScreenshotPath: screenshot,
    });
    await greet(live);
    const { readings } = await takeSample(live, SLOW_REPLY);
    await live.host.screen.saveScreenshot(screenshot);
    await live.host.chat.reset();
    const times = SHOWN_TIMES.flatMap((id) => {
      const value = valueIn(readings, id);
      return value === undefined ? [] : `${id} ${amount(value, 'ms')}`;
    });
    const { offeredTools, host } = live;
    printFinding('Reply', `shown whole; ${times.join(', ')}`);
    if (cameAtOnce(readings)) printFinding('Warning', NEVER_STREAMED);
    printFinding(
      'Metrics',
      `${METRICS.filter(({ id }) => valueIn(readings, id) !== undefined).length} measured`,
    );
    printFinding(
      'Busy',
      valueIn(readings, 'timeToComplete') === undefined
        ? 'never seen, so there is no timeToComplete; set surface.busy'
        : 'seen',
    );
    printFinding('Stop', host.chat.canStop ? 'known' : 'not known, so scenarios that press it are skipped');
    printFinding(
      'Tools',
      offeredTools.length > 0
        ? `${offeredTools.length} offered`
        : 'none offered, so scenarios with tools are skipped',
    );
    for (const [key, selector] of Object.entries(options.surface ?? {}))
      if (typeof selector === 'string' && BRITTLE.test(selector))
        printFinding(
          'Warning',
          `surface.${key} goes by a place or a generated class, which the next build may change. Give that element a data-testid.`,
        );
    printFinding('Heaps', host.memory.heaps.join(', '));
    for (const reason of live.refusals()) printFinding('Unscripted', reason);
    printFinding('Screenshot', shownPath(screenshot));
  } catch (error) {
    if (!live || !isHostFailure(error)) throw error;
    const { screen } = live.host;
    const saved = (await screen.saveScreenshot(screenshot)) && `Screenshot: ${shownPath(screenshot)}`;
    const hint = [error.hint, saved].filter(Boolean).join('\n');
    throw new ChatrigError('host', error.message, { hint, log: screen.recentLog(), cause: error });
  } finally {
    await live?.close();
    await folder.release();
  }
}
