import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { OWN_SUITE } from '../reports/junit.ts';

export const EARLIER_FOLDER = 'earlier';
export const BASELINE_FILE = /^baseline-.*\.json$/;

/** The names that a run writes, which a user's files may have too, and what tells ours from those. */
const SIGNS: readonly [name: RegExp, isOwn: (path: string) => boolean][] = [
  [/^events\.jsonl$/, holds(/^\s*(?:\{"(?:type|kind)":"\w+-started".*"formatVersion"|$)/)],
  [/^(?:leak-|check-|explore-|bisect-)?results\.json$/, isResults],
  [/^report\.html$/, holds(/<link rel="icon" href="data:,"><title>[^<]*: Chat /)],
  [/^ci-summary\.md$/, holds(/^## Chat [^:\n]+: [A-Z]/)],
  [/^(?:chatrig-)?junit\.xml$/, holds(OWN_SUITE)],
  [/^bisect-steps$/, (path) => namesIn(path).some((name) => name.includes('-against-'))],
  [BASELINE_FILE, isBaselineOfRun],
];

/** Whether a run wrote the entry of this name in its folder. */
export function isOwnFile(folder: string, name: string): boolean {
  const path = join(folder, name);
  return existsSync(path) && SIGNS.some(([pattern, isOwn]) => pattern.test(name) && isOwn(path));
}

/** All that a run wrote to the folder. Of screenshots and diagnostics, those are what its other files name. */
export function ownFilesIn(folder: string): string[] {
  const names = namesIn(folder).filter((name) => isOwnFile(folder, name));
  const said = names.map((name) => textOf(join(folder, name))).join();
  const evidence = ['failures', 'diagnostics'].flatMap((part) =>
    namesIn(join(folder, part)).map((name) => `${part}/${name}`),
  );
  return [...names, ...evidence.filter((name) => ['"', '/'].some((end) => said.includes(name + end)))];
}

function holds(sign: RegExp): (path: string) => boolean {
  return (path) => sign.test(textOf(path));
}

function isResults(path: string): boolean {
  const { formatVersion, timestamp, verdict } = jsonAt(path);
  return Boolean(formatVersion && timestamp && verdict);
}

/** A run's copy repeats a part of its results, while one that a user saved has a time of its own. */
function isBaselineOfRun(path: string): boolean {
  const [folder, { baselineBuildVersion, ...side }] = [dirname(path), jsonAt(path)];
  const earlier = namesIn(join(folder, EARLIER_FOLDER)).map((name) => join(folder, EARLIER_FOLDER, name));
  return [folder, ...earlier.sort().reverse()].some((run) =>
    isDeepStrictEqual(jsonAt(join(run, 'results.json')).baseline, side),
  );
}

function namesIn(path: string): string[] {
  return existsSync(path) && statSync(path).isDirectory() ? readdirSync(path) : [];
}

function textOf(path: string): string {
  return existsSync(path) && statSync(path).isFile() ? readFileSync(path, 'utf8') : '';
}

function jsonAt(path: string): Record<string, unknown> {
  try {
    return Object(JSON.parse(textOf(path)));
  } catch {
    return {};
  }
}
