import { builtInChecks } from '../../core/check/built-in/index.ts';
import type { Check } from '../../core/check/check.ts';
import { STAYS_ALIVE } from '../../core/check/check-results.ts';
import { ChatrigError } from '../../core/errors.ts';
import { suggestNearest } from '../../core/nearest.ts';
import type { CHECK } from '../config/options.ts';
import { loadCheckFile, ownCheck } from '../config/own-checks.ts';
import { shownPath } from '../run-files/shown-path.ts';
import type { Project } from './project.ts';

type ChecksProject = Project<typeof CHECK>;

/** The built-in checks, those of the user's files and those from code. The config may name no other. */
export async function knownChecks({ options, config }: ChecksProject): Promise<Check[]> {
  const known = [...builtInChecks];
  const add = (check: Check, origin: string): void => {
    if ([...known, STAYS_ALIVE].some(({ id }) => id === check.id))
      throw new ChatrigError('input', `${origin}: another check has the id "${check.id}".`, {
        hint: 'Give it an id of its own. "checks" in the config turns a built-in one off.',
      });
    known.push(check);
  };
  for (const path of new Set(options.checkFiles?.map(shownPath)))
    for (const check of await loadCheckFile(path)) add(check, path);
  for (const each of new Set(options.checks))
    if (typeof each !== 'string' && !builtInChecks.includes(each)) add(ownCheck(each), 'checks');
  for (const id of Object.keys(config.checks ?? {}))
    checkNamed(id, known, `${shownPath(config.path ?? '')}: checks: there`);
  return known;
}

/** Those that the request names, or else all that the config leaves on. */
export async function chosenChecks(project: ChecksProject): Promise<Check[]> {
  const { options, config } = project;
  const known = await knownChecks(project);
  const ids = options.checks?.map((each) => (typeof each === 'string' ? each : each.id));
  if (ids) return [...new Set(ids)].map((id) => checkNamed(id, known, 'There'));
  const on = known.filter(({ id }) => config.checks?.[id] !== 'off');
  if (on.length > 0) return on;
  throw new ChatrigError('usage', 'The config turns every check off.', { hint: 'Name one with --check.' });
}

function checkNamed(id: string, known: readonly Check[], opening: string): Check {
  const ids = known.map((check) => check.id);
  const check = known[ids.indexOf(id)];
  if (check) return check;
  throw new ChatrigError('usage', `${opening} is no check "${id}".`, { hint: suggestNearest(id, ids) });
}
