import { join } from 'node:path';
import type { ExploreFinding, ExploreResults } from '../../core/explore/events.ts';
import { sum } from '../../core/stats/descriptive.ts';
import { quoted } from '../system/quoted.ts';
import { type Block, details, file, type Report, section, table, text } from './document.ts';
import { counted } from './figures.ts';
import { factsOf, findingBlocks, type PictureAt } from './finding-report.ts';
import { type JunitCase, unfinished } from './junit.ts';
import { describeMachine, describeSide, failureBlock, notesBlock } from './wording.ts';

export function exploreReport(
  results: ExploreResults,
  { folder = '', pictureAt }: { folder?: string; pictureAt?: PictureAt } = {},
): Report {
  const { findings, baseline, failure, command, budgetMs } = results;
  const reportOf = (finding: ExploreFinding): Block => ({
    ...section(
      titleOf(finding),
      ...findingBlocks(finding, pictureAt, { hasOwnSteps: true }),
      command === ''
        ? file('Replay', finding.replay)
        : {
            kind: 'verbatim',
            label: 'Repeat',
            text: `${command} --replay ${quoted(join(folder, finding.replay))}`,
          },
    ),
    status: finding.rule,
    tone: finding.status === 'fail' ? 'bad' : 'unsure',
  });
  const reportsOf = (wanted: ExploreFinding['status']): Block[] =>
    findings.filter(({ status }) => status === wanted).map(reportOf);
  return {
    title: 'Chat exploration',
    verdict: headline(results),
    facts: [
      ['Build', describeSide(results)],
      ...(baseline === undefined ? [] : [['Baseline', baseline] as [string, string]]),
      ...(budgetMs === undefined ? [] : [['Seed', String(results.seed)] as [string, string]]),
      ['Machine', describeMachine(results.machine)],
    ],
    timestamp: results.timestamp,
    notices: [failure && failureBlock(failure.cause, failure), notesBlock(results.warnings)],
    body: [
      ...reportsOf('fail'),
      details('The baseline has these too', ...reportsOf('known')),
      coverageOf(results),
    ],
  };
}

function titleOf({ message, showedIn }: ExploreFinding): string {
  return showedIn ? `${message} It shows only sometimes: in ${showedIn.join(' of ')} replays.` : message;
}

function coverageOf({ coverage: { played, never, pairCount, tripleCount } }: ExploreResults): Block {
  const rows = Object.entries(played).map(([state, counts]) => ({
    cells: [state, String(sum(Object.values(counts))), Object.keys(counts).sort().join(', ')],
  }));
  const reasons = [...new Set(never.map(({ reason }) => reason))].map(
    (reason) =>
      `Never ${never.flatMap((each) => (each.reason === reason ? each.action : [])).join(', ')}: ${reason}.`,
  );
  return section(
    'Covered',
    table(['State', 'Actions>', 'Which'], rows),
    text(
      rows.length > 0
        ? [`${pairCount} different pairs of actions, and ${tripleCount} triples.`, ...reasons]
        : [],
    ),
  );
}

function headline({
  verdict,
  findings,
  interrupted,
  sequenceCount,
  actionCount,
  searchedMs,
  budgetMs,
}: ExploreResults): Report['verdict'] {
  const knownCount = findings.filter(({ status }) => status === 'known').length;
  const found = `${counted(findings.length - knownCount, 'finding')}${knownCount > 0 ? `, and ${knownCount} that the baseline has too` : ''}`;
  const rate = (actionCount / Math.max(1, searchedMs / 1000)).toFixed(1);
  const extent =
    budgetMs === undefined
      ? `the replay's ${counted(actionCount, 'step')}`
      : `${counted(sequenceCount, 'sequence')} of ${counted(actionCount, 'action')} in all, at ${rate} a second`;
  const sentence = `${found}, in ${extent}.`;
  if (verdict === 'pass') return { word: 'PASS', tone: 'good', sentence };
  const next = interrupted
    ? 'The run was interrupted.'
    : verdict === 'failed'
      ? 'It could not explore.'
      : undefined;
  return {
    word: verdict === 'broken' ? 'BROKEN' : interrupted ? 'INTERRUPTED' : 'FAILED',
    tone: 'bad',
    sentence,
    next,
  };
}

/** One case for the search, and one for each finding. A known one is a skip. */
export function exploreJunitCases(results: ExploreResults, folder: string): JunitCase[] {
  const { findings, interrupted, failure, searchedMs } = results;
  const cases = findings.map(
    (finding, index): JunitCase => ({
      id: `${index + 1}-${finding.rule}`,
      title: finding.message,
      durationMs: 0,
      problem: {
        tag: finding.status === 'fail' ? 'failure' : 'skipped',
        message: titleOf(finding),
        details: factsOf(finding).map((fact) => fact.join(':\n')),
      },
      attachments: [finding.replay, ...(finding.screenshot ? [finding.screenshot] : [])].map(
        (path) => `${folder}/${path}`,
      ),
    }),
  );
  const title = 'The search ran to its end';
  const search =
    interrupted || failure
      ? unfinished(title, failure?.cause ?? 'The run was interrupted.')
      : { id: 'explore', title, durationMs: searchedMs };
  return [...cases, search];
}
