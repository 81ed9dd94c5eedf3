import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type E2ePlan, type E2eScenario, planAsJson, planSchema } from '../../core/e2e/plan.ts';
import { parseScenarioSource } from '../../core/e2e/scenario-source.ts';
import { ChatrigError, messageOf } from '../../core/errors.ts';
import { suggestNearest } from '../../core/nearest.ts';
import { readJsonc } from '../config/read-jsonc.ts';
import { readText } from '../config/read-text.ts';
import { writeWhole } from '../system/write-file.ts';

const SOURCE = /^(.+)\.scenario\.md$/i;
const PLAN = /^(.+)\.commands\.json$/i;
const GENERATED = 'generated';
const DEEPEST_LOOK = 4;

export interface FolderOptions {
  /** A part of the names to take. */
  readonly filter?: string;
  /** For generating: leaves out plans with no source. */
  readonly sourcesOnly?: boolean;
  /** Takes a plan that cannot be read for one that is not there. */
  readonly skipsBrokenPlans?: boolean;
}

/** The scenarios of a folder in name order, each with its plan. Older plans lie beside the sources. */
export async function readE2eFolder(folder: string, options: FolderOptions = {}): Promise<E2eScenario[]> {
  const sources = await filesIn(folder, SOURCE);
  await refuseNested(folder);
  const generated = join(folder, GENERATED);
  const plans = new Map([
    ...(await filesIn(folder, PLAN)),
    ...(existsSync(generated) ? await filesIn(generated, PLAN) : []),
  ]);
  const all = [...new Set([...sources.keys(), ...(options.sourcesOnly ? [] : plans.keys())])];
  all.sort(new Intl.Collator('en', { numeric: true }).compare);
  if (all.length === 0) {
    throw new ChatrigError('usage', `There is no NAME.scenario.md in ${folder}.`, {
      hint: 'Write one, or name their folder with --dir.',
    });
  }
  const scenarios: E2eScenario[] = [];
  for (const name of picked(all, options.filter)) {
    const [sourcePath, planPath] = [sources.get(name), plans.get(name)];
    const source = sourcePath && parseScenarioSource(await readText(sourcePath), sourcePath);
    const reading = planPath === undefined ? undefined : readJsonc(planPath, planSchema);
    const plan = await (options.skipsBrokenPlans ? reading?.catch(() => undefined) : reading);
    scenarios.push({ name, ...(source && { source }), ...(plan && { plan }) });
  }
  return scenarios;
}

/** Writes a plan where `readE2eFolder` finds it, and resolves to its path. */
export async function writeE2ePlan(folder: string, name: string, plan: E2ePlan): Promise<string> {
  const path = join(folder, GENERATED, `${name}.commands.json`);
  const { scenario, note, steps } = plan;
  const stamped = planAsJson({ scenario, generatedAt: new Date().toISOString(), note, steps });
  // With tabs, as upstream writes them, so that a plan that moves over shows only its real changes.
  await writeWhole(path, `${JSON.stringify(stamped, null, '\t')}\n`);
  return path;
}

/** They would never run, and the folder would pass without them. */
async function refuseNested(folder: string, depth = 0): Promise<void> {
  for (const entry of await readdir(folder, { withFileTypes: true }).catch(() => [])) {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') continue;
    if (entry.isDirectory() && depth < DEEPEST_LOOK) await refuseNested(path, depth + 1);
    if (depth === 0 || !SOURCE.test(entry.name)) continue;
    throw new ChatrigError('input', `${path} is in a subfolder, where it would not be run.`, {
      hint: 'Move it up, or move its folder out and run that with --dir.',
    });
  }
}

async function filesIn(folder: string, pattern: RegExp): Promise<Map<string, string>> {
  const files = await readdir(folder).catch((cause: NodeJS.ErrnoException) => {
    const isMissing = cause.code === 'ENOENT' || cause.code === 'ENOTDIR';
    const message = isMissing
      ? `There is no folder ${folder}.`
      : `Cannot read ${folder}: ${messageOf(cause)}`;
    throw new ChatrigError('usage', message, { hint: 'Name the folder of scenarios with --dir.', cause });
  });
  return new Map(
    files.flatMap((file) => {
      // Editors and macOS leave hidden files with the same ending.
      const name = file.startsWith('.') ? undefined : pattern.exec(file)?.[1];
      return name === undefined ? [] : [[name.normalize('NFC'), join(folder, file)]];
    }),
  );
}

function picked(names: readonly string[], filter: string | undefined): readonly string[] {
  if (filter === undefined) return names;
  // A shell completes to the whole path.
  const file = filter.normalize('NFC').replace(/^.*[/\\]/, '');
  const wanted = (SOURCE.exec(file)?.[1] ?? PLAN.exec(file)?.[1] ?? file).toLowerCase();
  const matching = names.filter((name) => name.toLowerCase().includes(wanted));
  if (matching.length > 0) return matching;
  throw new ChatrigError('usage', `No scenario has "${filter}" in its name.`, {
    hint: suggestNearest(wanted, names),
  });
}
