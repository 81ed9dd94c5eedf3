import type { Settings } from '../../core/ports/build.ts';
import type { Config } from '../config/load-config.ts';
import { quoted } from '../system/quoted.ts';
import { preparesWorkingTree } from './build-at-ref.ts';
import { isDriver } from './builds.ts';
import type { CheckRequest } from './requests.ts';

export const DEFAULT_SEED = 1;

/**
 * The command that plays the test side again. It has a baseline only where that is what builds the
 * working tree. None can name a driver, so then it is empty.
 */
export function commandOf(request: CheckRequest, loaded: Config): string {
  const { build, config, seed, testExtensions } = request;
  if (build !== undefined && isDriver(build)) return '';
  const pairs = (settings: Settings): string[] =>
    Object.entries(settings).map(
      ([key, value]) => `${key}=${typeof value === 'string' ? value : JSON.stringify(value)}`,
    );
  const isPrepared = preparesWorkingTree(request, loaded);
  const flags = {
    build: typeof build === 'object' ? build.build : build,
    config: config === true ? undefined : config,
    'baseline-ref': isPrepared ? request.baselineRef : undefined,
    setting: pairs({ ...request.settings, ...(!isPrepared && request.testSettings) }),
    'test-setting': pairs({ ...(isPrepared && request.testSettings) }),
    extension: request.extensions,
    'test-extension': testExtensions,
    'check-file': request.checkFiles,
    timeout: request.timeoutSeconds,
    seed: seed === DEFAULT_SEED ? undefined : seed,
  };
  const words = Object.entries(flags).flatMap(([name, values = []]) =>
    [values].flat().map((value) => `--${name} ${quoted(String(value))}`),
  );
  return [
    'chatrig check',
    ...words,
    ...(!isPrepared && (loaded.perfRegression?.baselineBuild ?? testExtensions) ? ['--no-baseline'] : []),
  ].join(' ');
}
