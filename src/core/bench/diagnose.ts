import { rankBlame } from '../blame/rank-blame.ts';
import { ChatrigError, isHostFailure } from '../errors.ts';
import { isUnavailable } from '../observe/observation.ts';
import { recordPlay } from '../observe/record-play.ts';
import { atSize } from '../play/abridge.ts';
import { fileNameOf } from '../play/failure.ts';
import { greet } from '../play/greeting.ts';
import type { LiveChat } from '../play/live-chat.ts';
import { playLeadIn, playMeasured } from '../play/play-scenario.ts';
import { reusesThread } from '../play/starting-chat.ts';
import { withTools } from '../play/tool-choice.ts';
import { warmUp } from '../play/warm-up.ts';
import type { ProfiledFunction } from '../ports/instruments.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Side } from './events.ts';
import type { ScenarioTally } from './scenario-tally.ts';
import { LaunchFailed, type SideHosts, type SideHostsSetup } from './side-hosts.ts';
import { blameTargets, judgeRun } from './verdict/judge-run.ts';
import { isLong } from './verdict/looks.ts';

export interface DiagnosticsOptions {
  /** Keep CPU profiles and traces. */
  readonly profile?: boolean;
  readonly heapSnapshots?: boolean;
  /** Keep those files only for scenarios that regressed. */
  readonly onlyRegressions?: boolean;
  /** Profile both builds after a regression, to name the function. On by default. */
  readonly blame?: boolean;
}

interface Wanted {
  readonly blame: boolean;
  readonly profileFiles: boolean;
  readonly snapshotFiles: boolean;
}

/** Takes profiles and heap snapshots in plays of their own, after the samples that they would distort. */
export async function diagnose(
  setup: SideHostsSetup,
  hosts: SideHosts,
  options: DiagnosticsOptions,
): Promise<void> {
  const { journal } = setup;
  const { plan } = journal.tally;
  const all = setup.scenarios.map((scenario) => ({ scenario, tally: journal.tally.scenario(scenario.id) }));
  const judgements = judgeRun(journal.tally);
  const targets = options.blame === false ? [] : blameTargets(judgements, plan);
  const rankOf = (tally: ScenarioTally): number =>
    targets.includes(tally) ? targets.indexOf(tally) : all.length;
  for (const { scenario, tally } of all.toSorted((one, other) => rankOf(one.tally) - rankOf(other.tally))) {
    const keepsFiles = judgements.get(tally)?.verdict === 'regression' || !options.onlyRegressions;
    const wanted: Wanted = {
      blame: targets.includes(tally),
      profileFiles: keepsFiles && options.profile === true,
      snapshotFiles: keepsFiles && options.heapSnapshots === true,
    };
    if (tally.taken.length === 0 || !Object.values(wanted).includes(true)) continue;
    try {
      await diagnoseScenario(setup, hosts, atSize(withTools(scenario, tally.tools), tally.size), wanted);
    } catch (error) {
      setup.signal?.throwIfAborted();
      // A snapshot that the disk has no room for must not cost the verdict.
      const isUnwritable = error instanceof ChatrigError && error.code === 'output';
      if (!(error instanceof LaunchFailed || isHostFailure(error) || isUnwritable)) throw error;
      const cause = error instanceof LaunchFailed ? 'The build did not launch.' : error.message;
      await journal.record({ type: 'warning', message: `No diagnostics for ${scenario.id}. ${cause}` });
      await hosts.clear();
    }
  }
}

async function diagnoseScenario(
  setup: SideHostsSetup,
  hosts: SideHosts,
  scenario: Scenario,
  wanted: Wanted,
): Promise<void> {
  const { journal, outDir } = setup;
  const tally = journal.tally.scenario(scenario.id);
  const plays = wanted.blame ? (isLong(tally) ? 2 : 3) : 1;
  const profiles: Record<Side, (readonly ProfiledFunction[])[]> = { baseline: [], test: [] };
  await journal.record({ type: 'playing', scenario: scenario.id, purpose: 'diagnostics' });
  for (let play = 1; play <= plays; play += 1) {
    for (const side of tally.liveSides) {
      const live = await readyHost(setup, hosts, side, scenario, play === 1);
      const { memory, instruments } = live;
      const pathPrefix = `${outDir}/diagnostics/${fileNameOf(scenario.id)}-${side}`;
      const isLast = play === plays;
      const isBuilt = !journal.tally.plan.cold && reusesThread(scenario, play - 1);
      if (!isBuilt) await live.reset();
      await playLeadIn(live, scenario, isBuilt);
      const profiler = wanted.blame || wanted.profileFiles ? instruments.profile : undefined;
      // The CPU instrument waits for rest, so that work after the last word is in the profile.
      const recorded = await recordPlay(
        { profile: profiler, cpu: instruments.cpu },
        {
          pathPrefix: isLast && wanted.profileFiles ? pathPrefix : undefined,
          play: () => playMeasured(live, scenario).then(() => ({ spans: [], replyLength: 0 })),
        },
      );
      const profile = isUnavailable(recorded.profile) ? undefined : recorded.profile;
      profiles[side].push(profile?.functions ?? []);

      const paths = [...(profile?.files ?? [])];
      const savesHeaps = isLast && wanted.snapshotFiles && live.host.memory?.saveSnapshot;
      for (const heap of savesHeaps ? memory.heaps : []) {
        paths.push(`${pathPrefix}-${heap}.heapsnapshot`);
        await memory.saveSnapshot(heap, `${pathPrefix}-${heap}.heapsnapshot`);
      }
      const files = paths.map((path) => path.slice(outDir.length + 1));
      if (files.length > 0) await journal.record({ type: 'diagnostics', scenario: scenario.id, side, files });
    }
  }
  const blame = wanted.blame && rankBlame(profiles.baseline, profiles.test);
  if (blame) await journal.record({ type: 'blame', scenario: scenario.id, ...blame });
}

/** A host in the state in which the scenario's samples were taken. */
async function readyHost(
  setup: SideHostsSetup,
  hosts: SideHosts,
  side: Side,
  scenario: Scenario,
  isFirstPlay: boolean,
): Promise<LiveChat> {
  const { tally } = setup.journal;
  if (tally.plan.cold) {
    await hosts.launch([side]);
    return hosts.host(side);
  }
  const { liveSides } = tally.scenario(scenario.id);
  if (!liveSides.every((each) => hosts.isRunning(each))) {
    await hosts.launch(liveSides);
    for (const each of liveSides) await greet(hosts.host(each));
  }
  if (isFirstPlay) await warmUp(hosts.host(side), scenario);
  return hosts.host(side);
}
