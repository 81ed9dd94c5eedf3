import { resolve } from 'node:path';
import type { z } from 'zod';
import { ChatrigError } from '../../core/errors.ts';
import type { Settings } from '../../core/ports/build.ts';
import type { Clock } from '../../core/ports/clock.ts';
import type { Llm } from '../../core/ports/llm.ts';
import type { MetricSink } from '../../core/ports/metric-sink.ts';
import { scenarioNamed, withBuiltIns } from '../../core/scenario/built-in/index.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { type Config, loadConfig } from '../config/load-config.ts';
import { loadScenarioFiles } from '../config/scenario-files.ts';
import { MockServerLlm } from '../mock-server/mock-server-llm.ts';
import { envFilesAround } from '../system/env-files.ts';
import { mask, masked, noteSecrets } from '../system/secrets.ts';
import { SystemClock } from '../system/system-clock.ts';
import type { BuildSpec, launchSchema } from './request-parts.ts';

/** What every use case may be asked. */
export type CommonRequest = Omit<z.output<typeof launchSchema>, 'build'> & {
  readonly build?: BuildSpec;
  readonly llm?: Llm;
  readonly clock?: Clock;
};

/** A checked request, and the config that fills in what it leaves out. */
export interface Project<Request = CommonRequest> {
  readonly request: Request;
  readonly config: Config;
  /** What the request's paths are relative to: the working folder, or for a resumed run the one it had. */
  readonly cwd: string;
}

export async function openProject<Request extends Pick<CommonRequest, 'config'>>(
  request: Request,
  cwd = resolve(),
): Promise<Project<Request>> {
  const named = typeof request.config === 'string' ? pathIn(cwd, request.config) : undefined;
  const config: Config = request.config === undefined ? { folder: cwd } : await loadConfig(named, cwd);
  noteSecrets([{ ...process.env }, envFilesAround(config.folder)]);
  noteSecrets([request, config].flatMap((source) => MAY_HOLD_SECRETS.map((key) => Reflect.get(source, key))));
  return { request: { ...request, ...maskedListeners(request) }, cwd, config };
}

const MAY_HOLD_SECRETS = [
  'settings',
  'testSettings',
  'baselineSettings',
  'build',
  'baselineBuild',
  'server',
  'env',
  'extensionState',
  'prepare',
  'perfRegression',
  'memLeaks',
  'e2e',
];

function maskedListeners(request: object): object {
  const { sinks, onStatus } = request as Pick<CommonRequest, 'onStatus'> & { sinks?: MetricSink<unknown>[] };
  return withoutUndefined({
    sinks: sinks?.map((sink) => ({
      append: (event: unknown) => sink.append(masked(event)),
      close: () => sink.close(),
    })),
    onStatus: onStatus && ((message: string) => onStatus(mask(message))),
  });
}

/** A path stays as it was typed where it can, for the messages that name it. */
export function pathIn(cwd: string, path: string): string {
  return cwd === resolve() ? path : resolve(cwd, path);
}

export function settingsOf({ request, config }: Project): Settings {
  return { ...config.settings, ...request.settings };
}

/** `endGapMs` takes the place of the config's. */
export function portsOf({ request, config }: Project, endGapMs?: number): { clock: Clock; llm: Llm } {
  const { clock = new SystemClock(), mock = config.mock } = request;
  return {
    clock,
    llm: request.llm ?? new MockServerLlm({ ...mock, endGapMs: endGapMs ?? mock?.endGapMs, clock }),
  };
}

/** The built-in scenarios, those of the user's files and those from code. A later one replaces one of its id. */
export async function knownScenarios(
  { request, config, cwd }: Project,
  fromCode = request.scenarios ?? [],
): Promise<Scenario[]> {
  const ids = fromCode.map(idOf);
  const twice = ids.find((id, index) => ids.indexOf(id) !== index);
  if (twice !== undefined) throw new ChatrigError('usage', `Two of the scenarios have the id "${twice}".`);
  const fromFiles = await loadScenarioFiles([
    ...(config.scenarioFiles ?? []).map((path) => resolve(config.folder, path)),
    ...(request.scenarioFiles ?? []).map((path) => pathIn(cwd, path)),
  ]);
  return withBuiltIns([...fromFiles, ...fromCode.filter((each) => typeof each !== 'string')]);
}

export async function chosenScenarios(
  project: Project,
): Promise<{ scenarios: Scenario[]; askedByName: boolean }> {
  const known = await knownScenarios(project);
  const ids = project.request.scenarios?.map(idOf) ?? project.config.scenarios;
  if (!ids) return { scenarios: known, askedByName: false };
  return { scenarios: [...new Set(ids)].map((id) => scenarioNamed(id, known)), askedByName: true };
}

export function idOf(scenario: string | Scenario): string {
  return typeof scenario === 'string' ? scenario : scenario.id;
}

export function withoutUndefined<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, each]) => each !== undefined)) as Value;
}
