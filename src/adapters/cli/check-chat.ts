import { join } from 'node:path';
import { cameAtOnce, NEVER_STREAMED } from '../../core/bench/results/warnings.ts';
import { takeSample } from '../../core/bench/take-sample.ts';
import { METRICS, type MetricId } from '../../core/metrics/catalogue.ts';
import { valueIn } from '../../core/metrics/readings.ts';
import { withEvidence } from '../../core/play/failure.ts';
import { LiveChat } from '../../core/play/live-chat.ts';
import { hostForBuild } from '../hosts/host-for-build.ts';
import { SLOW_REPLY } from '../hosts/init/trial-chat.ts';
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
  let live: LiveChat | undefined;
  try {
    live = await LiveChat.launch({
      ...{ driver, ...portsOf(project), scenarios: [SLOW_REPLY], settings: settingsOf(project), signal },
      greets: true,
      failureScreenshotPath: screenshot,
    });
    const { readings } = await takeSample(live, SLOW_REPLY);
    await live.host.saveScreenshot?.(screenshot);
    await live.reset();
    const times = SHOWN_TIMES.flatMap((id) => {
      const value = valueIn(readings, id);
      return value === undefined ? [] : `${id} ${amount(value, 'ms')}`;
    });
    const { offeredTools, refusals } = live.mock;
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
    printFinding('Stop', live.can('stop') ? 'known' : 'not known, so scenarios that press it are skipped');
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
    printFinding('Heaps', live.memory.heaps.join(', '));
    for (const reason of refusals) printFinding('Unscripted', reason);
    printFinding('Screenshot', shownPath(screenshot));
  } catch (error) {
    throw live ? await withEvidence(error, live.host, screenshot) : error;
  } finally {
    await live?.close();
    await folder.release();
  }
}
