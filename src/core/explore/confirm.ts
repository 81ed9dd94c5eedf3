import { STAYS_ALIVE } from '../check/check-results.ts';
import {
  type CheckedBuild,
  Checker,
  type CheckerOptions,
  type Played,
  type PlayOptions,
} from '../check/checker.ts';
import type { Finding } from '../conversation/judge.ts';
import type { ExploreFinding } from './events.ts';
import type { Player } from './player.ts';
import { replayCheck } from './replay-check.ts';
import type { Replay } from './sequence.ts';

/** A broken rule, a dead end or a death. */
export type Fault = Omit<Finding, 'rule' | 'checkId'> & { readonly rule: string };

/** So many replays tell a finding that shows only sometimes from one that was a mistake. */
const MAX_REPLAYS = 3;

export function faultsOf({ findings, own, error, isDead }: Played): Fault[] {
  const problem = own && 'problem' in own ? own : undefined;
  return [
    ...(isDead ? [{ rule: STAYS_ALIVE.id, symptom: 'the app dies', problem: error ?? '' }] : []),
    ...findings,
    // Past a broken rule, a dead end is no news.
    ...(problem && findings.length === 0 ? [{ ...problem, rule: 'goes-on', symptom: problem.problem }] : []),
  ];
}

export interface Replayed {
  readonly played: Played;
  readonly player: Player | undefined;
  /** The replay's own, if it showed. */
  readonly fault: Fault | undefined;
}

export async function replayOn(
  checker: Checker,
  id: string,
  replay: Omit<Replay, 'formatVersion' | 'rule'>,
  options: PlayOptions,
): Promise<Replayed> {
  let player: Player | undefined;
  const ignores = (finding: Finding): boolean =>
    finding.symptom !== replay.symptom && (options.ignores?.(finding) ?? false);
  const played = await checker.play(
    replayCheck(id, replay, (each) => (player = each)),
    { ...options, ignores },
  );
  return { played, player, fault: faultsOf(played).find(({ symptom }) => symptom === replay.symptom) };
}

/** Plays it in new launches, with all the time that a check would give the app. Gives nothing if it never shows. */
export async function confirm(
  side: string,
  build: CheckedBuild,
  options: CheckerOptions,
  id: string,
  replay: Replay,
  ignores: PlayOptions['ignores'],
): Promise<Omit<ExploreFinding, 'status'> | undefined> {
  let [found, showCount, playCount]: [Replayed | undefined, number, number] = [undefined, 0, 0];
  // One that shows at once is taken to show always.
  while (playCount < MAX_REPLAYS && !(showCount === 1 && playCount === 1)) {
    const checker = new Checker(side, build, options);
    const replayed = await replayOn(checker, id, replay, {
      ignores,
      isQuick: side !== 'test' || found !== undefined,
    }).finally(() => checker.close());
    options.signal?.throwIfAborted();
    playCount += 1;
    if (replayed.fault) [found, showCount] = [found ?? replayed, showCount + 1];
  }
  return (
    found?.fault && {
      ...findingOf(id, replay, found, found.fault),
      showedIn: showCount < playCount ? [showCount, playCount] : undefined,
    }
  );
}

export function findingOf(
  id: string,
  replay: Replay,
  { played, player }: Replayed,
  fault: Fault,
): Omit<ExploreFinding, 'status'> {
  const { screenshot, timeline, trace, log } = played;
  const { rule, problem: message, expected, shown, request, symptom } = fault;
  return {
    ...{ rule, message, steps: player?.sentences ?? [], replay: `failures/${id}.replay.json` },
    ...{ expected, shown, request, screenshot, timeline, trace, log },
    play: { ...replay, rule, symptom },
  };
}
