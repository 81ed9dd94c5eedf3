import { join } from 'node:path';
import type { Machine } from '../../core/bench/events.ts';
import { cameAtOnce, NEVER_STREAMED } from '../../core/bench/results/warnings.ts';
import { ReplyNotShown } from '../../core/errors.ts';
import type { Readings } from '../../core/metrics/readings.ts';
import { takeSample } from '../../core/metrics/take-sample.ts';
import { withEvidence } from '../../core/play/failure.ts';
import { LiveChat } from '../../core/play/live-chat.ts';
import type { Build } from '../../core/ports/build.ts';
import { scenarioNamed } from '../../core/scenario/built-in/index.ts';
import { configured, type RequestOf } from '../config/option.ts';
import { DOCTOR, LAUNCH } from '../config/options.ts';
import { SLOW_REPLY } from '../hosts/init/trial-chat.ts';
import { thisMachine } from '../system/this-machine.ts';
import { driverOf, isDriver, testBuild } from './builds.ts';
import type { Frontend } from './frontend.ts';
import { knownScenarios, openProject, portsOf } from './project.ts';
import { inFolder } from './run.ts';

export type DoctorRequest = RequestOf<typeof DOCTOR>;

export interface DoctorFindings {
  readonly machine: Machine;
  /** Null where there is no config. */
  readonly configPath: string | null;
  readonly scenarioCount: number;
  readonly build: Build;
  /** Of one reply, if it was shown whole. */
  readonly readings: Readings;
  /** From `init` only: what is wrong with the app, if it was not. */
  readonly fault?: string;
  readonly canStop: boolean;
  /** The names of those that the app offers to the model. */
  readonly tools: readonly string[];
  readonly heaps: readonly string[];
  readonly warnings: readonly string[];
  /** Why the mock refused requests. */
  readonly unscripted: readonly string[];
  /** Its path, if files are kept. */
  readonly screenshot?: string;
}

export interface DoctorFrontend extends Frontend {
  /** Gets them as they come, as those before a failure help to explain it. */
  onFindings?(some: Partial<DoctorFindings>): void;
}

const BRITTLE = /:nth-|\.(?:[\w-]*-cache|css|sc|svelte|jsx)-\w{5,}/;

/** Launches the build, sends one message and starts a new chat. */
export function doctor(request: DoctorRequest, frontend: DoctorFrontend = {}): Promise<DoctorFindings> {
  return tryConfig(request, frontend, false);
}

/** If the app is known to lose words, a reply that stops short is a finding, and no fault of the config. */
export async function tryConfig(
  request: DoctorRequest,
  frontend: DoctorFrontend,
  losesWords: boolean,
): Promise<DoctorFindings> {
  const found = <Some extends Partial<DoctorFindings>>(some: Some): Some =>
    frontend.onFindings?.(some) ?? some;
  const { machine } = found({ machine: thisMachine() });
  const project = await openProject('doctor', DOCTOR, request);
  const { options, config } = project;
  const { settings, signal } = options;
  const known = await knownScenarios(options.scenarioFiles);
  const chosen = configured(config, LAUNCH.scenarios)?.map((id) => scenarioNamed(id, known)) ?? known;
  const setUp = found({ configPath: config.path ?? null, scenarioCount: new Set(chosen).size });
  const spec = await testBuild(project);
  const driver = await driverOf(spec);
  const { build } = found({ build: await driver.identify(signal) });
  const brittle = Object.entries(isDriver(spec) ? {} : { ...spec.options.surface }).flatMap(
    ([key, selector]) =>
      typeof selector === 'string' && BRITTLE.test(selector)
        ? `surface.${key} goes by a place or a generated class, which the next build may change. Give that element a data-testid.`
        : [],
  );

  return inFolder({ ...options, frontend }, [], async ({ outDir, isKept }) => {
    const screenshot = isKept ? join(outDir, 'chat.png') : undefined;
    const launch = { ...portsOf(options), driver, scenarios: [SLOW_REPLY], settings, signal };
    const live = await LiveChat.launch({ ...launch, greets: true, failureScreenshotPath: screenshot });
    try {
      const { readings, fault }: Pick<DoctorFindings, 'readings' | 'fault'> = await takeSample(
        live,
        SLOW_REPLY,
      ).catch((error: unknown) => {
        if (!losesWords || !(error instanceof ReplyNotShown)) throw error;
        return { readings: {}, fault: error.message };
      });
      const isSaved = screenshot && (await live.host.saveScreenshot?.(screenshot));
      await live.reset();
      const chat = found({
        readings,
        fault,
        canStop: live.can('stop'),
        tools: live.mock.offeredTools.map(({ name }) => name),
        heaps: live.host.memory?.heaps ?? [],
        warnings: [...(cameAtOnce(readings) ? [NEVER_STREAMED] : []), ...brittle],
        unscripted: [...live.mock.refusals],
        screenshot: isSaved ? screenshot : undefined,
      });
      return { machine, ...setUp, build, ...chat };
    } catch (error) {
      throw await withEvidence(error, live.host, screenshot);
    } finally {
      await live.close();
    }
  });
}
