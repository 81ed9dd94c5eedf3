import { resolve } from 'node:path';
import { ChatrigError } from '../../core/errors.ts';
import type { Clock } from '../../core/ports/clock.ts';
import type { Llm } from '../../core/ports/llm.ts';
import { scenarioNamed, withBuiltIns } from '../../core/scenario/built-in/index.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { checkValue } from '../config/check-value.ts';
import { type Config, loadConfig } from '../config/load-config.ts';
import {
  type OptionsOf,
  type OptionTable,
  pathIn,
  type RequestOf,
  requestSchema,
  resolveOptions,
} from '../config/option.ts';
import type { DOCTOR, LAUNCH } from '../config/options.ts';
import { loadScenarioFiles } from '../config/scenario-files.ts';
import { MockServerLlm } from '../mock-server/mock-server-llm.ts';
import { envFilesAround } from '../system/env-files.ts';
import { mask, noteSecrets } from '../system/secrets.ts';
import { SystemClock } from '../system/system-clock.ts';

export interface Project<Table extends OptionTable> {
  /** With what the config and the defaults fill in. */
  readonly options: OptionsOf<Table>;
  /** As the caller gave it. */
  readonly request: RequestOf<Table>;
  readonly config: Config;
  /** What the request's paths are relative to: the working folder, or for a resumed run the one it had. */
  readonly cwd: string;
}

const MAY_HOLD_SECRETS =
  /^(?:\w*settings|\w*build|server|env|extensionState|prepare|perfRegression|memLeaks|e2e)$/i;

/** Checks a request and reads its config, unless that is given. `name` says in an error whose request it is. */
export async function openProject<Table extends OptionTable>(
  name: string,
  table: Table,
  request: RequestOf<Table>,
  { cwd = resolve(), config: given }: { readonly cwd?: string; readonly config?: Config } = {},
): Promise<Project<Table>> {
  const checked = checkValue(request, requestSchema(table), () => name);
  const named = typeof checked.config === 'string' ? pathIn(cwd, checked.config) : undefined;
  const config = given ?? (checked.config === undefined ? { folder: cwd } : await loadConfig(named, cwd));
  noteSecrets([{ ...process.env }, envFilesAround(config.folder)]);
  for (const [key, value] of [checked, config].flatMap(Object.entries))
    if (MAY_HOLD_SECRETS.test(key)) noteSecrets(value);
  const hear = checked.onStatus as ((message: string) => void) | undefined;
  const onStatus = hear && ((message: string) => hear(mask(message)));
  return { options: resolveOptions(table, { ...checked, onStatus }, config, cwd), request, config, cwd };
}

type Ports = Partial<Pick<OptionsOf<typeof DOCTOR>, 'llm' | 'clock' | 'mock'>>;

export function portsOf({ llm, clock = new SystemClock(), mock }: Ports): { clock: Clock; llm: Llm } {
  return { clock, llm: llm ?? new MockServerLlm({ ...mock, clock }) };
}

/** The built-in scenarios, those of the user's files and those from code. A later one replaces one of its id. */
export async function knownScenarios(
  files: readonly string[] = [],
  fromCode: readonly (string | Scenario)[] = [],
): Promise<Scenario[]> {
  const ids = fromCode.map(idOf);
  const twice = ids.find((id, index) => ids.indexOf(id) !== index);
  if (twice !== undefined) throw new ChatrigError('usage', `Two of the scenarios have the id "${twice}".`);
  return withBuiltIns([
    ...(await loadScenarioFiles(files)),
    ...fromCode.filter((each) => typeof each !== 'string'),
  ]);
}

export async function chosenScenarios({ options, request }: Project<typeof LAUNCH>) {
  const known = await knownScenarios(options.scenarioFiles, request.scenarios && options.scenarios);
  const named =
    options.scenarios && [...new Set(options.scenarios.map(idOf))].map((id) => scenarioNamed(id, known));
  return { known, scenarios: named ?? known, askedByName: named !== undefined };
}

export function idOf(scenario: string | Scenario): string {
  return typeof scenario === 'string' ? scenario : scenario.id;
}
