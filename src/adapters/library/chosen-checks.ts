import { resolve } from 'node:path';
import { builtInChecks } from '../../core/check/built-in/index.ts';
import type { Check } from '../../core/check/check.ts';
import { STAYS_ALIVE } from '../../core/check/check-results.ts';
import { ChatrigError } from '../../core/errors.ts';
import { suggestNearest } from '../../core/nearest.ts';
import { loadCheckFile, ownCheck } from '../config/own-checks.ts';
import { shownPath } from '../run-files/shown-path.ts';
import type { Project } from './project.ts';
import type { CheckRequest } from './requests.ts';

type ChecksProject = Project<Pick<CheckRequest, 'checks' | 'checkFiles'>>;

/** The built-in checks, those of the user's files and those from code. The config may name no other. */
export async function knownChecks({ request, config, cwd }: ChecksProject): Promise<Check[]> {
  const known = [...builtInChecks];
  const add = (check: Check, origin: string): void => {
    if ([...known, STAYS_ALIVE].some(({ id }) => id === check.id))
      throw new ChatrigError('input', `${origin}: another check has the id "${check.id}".`, {
        hint: 'Give it an id of its own. "checks" in the config turns a built-in one off.',
      });
    known.push(check);
  };
  const paths = [
    ...(config.checkFiles ?? []).map((path) => resolve(config.folder, path)),
    ...(request.checkFiles ?? []).map((path) => resolve(cwd, path)),
  ];
  for (const path of new Set(paths.map(shownPath)))
    for (const check of await loadCheckFile(path)) add(check, path);
  for (const each of new Set(request.checks))
    if (typeof each !== 'string' && !builtInChecks.includes(each)) add(ownCheck(each), 'checks');
  for (const id of Object.keys(config.checks ?? {}))
    checkNamed(id, known, `${shownPath(config.path ?? '')}: checks: there`);
  return known;
}

/** Those that the request names, or else all that the config leaves on. */
export async function chosenChecks(project: ChecksProject): Promise<Check[]> {
  const { request, config } = project;
  const known = await knownChecks(project);
  const ids = request.checks?.map((each) => (typeof each === 'string' ? each : each.id));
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
