import { ChatrigError } from '../../core/errors.ts';
import type { Scenario } from '../../core/scenario/scenario.ts';
import { scenarioSchema } from '../../core/scenario/scenario-schema.ts';
import { checkValue } from './check-value.ts';
import { readText } from './read-text.ts';
import { loadUserModule } from './user-module.ts';

/** Runs a module and takes the scenarios that it exports: alone, in arrays or as an object's values. */
export async function loadScenarioModule(path: string): Promise<Scenario[]> {
  const source = await readText(path);
  const found = new Set<object>();
  const values = await loadUserModule(path, source, (exports) => {
    collect(exports, found, 3);
    return [...found].map((value) => (isBuilder(value) ? value.build() : value));
  });
  if (found.size === 0) {
    throw new ChatrigError('input', `${path} exports no scenario.`, {
      hint: "Export one, for example: export default new ScenarioBuilder('hello').stream('Hi there').build();",
    });
  }
  return values.map((value) => checkValue(value, scenarioSchema, () => placeOf(value, path, source)));
}

function collect(value: unknown, found: Set<object>, depthLeft: number): void {
  if (typeof value !== 'object' || value === null) return;
  if (isBuilder(value) || 'turns' in value || 'id' in value) found.add(value);
  else if (depthLeft > 0) for (const inner of Object.values(value)) collect(inner, found, depthLeft - 1);
}

/** By shape, since the module may have its own copy of the class. */
function isBuilder(value: object): value is { build(): unknown } {
  return 'build' in value && typeof value.build === 'function';
}

/** A computed value has no line, so the line where its id is written stands in. */
function placeOf(value: unknown, path: string, source: string): string {
  const { id } = value as { id?: unknown };
  if (typeof id !== 'string') return path;
  const index = source
    .split('\n')
    .findIndex((line) => ['"', "'", '`'].some((quote) => line.includes(quote + id + quote)));
  return `${path}${index === -1 ? '' : `:${index + 1}`}: scenario "${id}"`;
}
