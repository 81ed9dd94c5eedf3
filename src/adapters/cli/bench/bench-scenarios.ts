import type { BenchPlan, PlannedScenario } from '../../../core/bench/events.ts';
import { scaleScenario } from '../../../core/bench/scale-scenario.ts';
import { shardOf } from '../../../core/bench/shards.ts';
import { promptsOf } from '../../../core/play/script.ts';
import type { Scenario } from '../../../core/scenario/scenario.ts';
import type { Config } from '../../config/load-config.ts';
import { digestOf } from '../../run-files/scenario-digest.ts';
import { chosenScenarios } from '../scenario-flags.ts';
import type { BenchFlags } from './bench-flags.ts';

export interface BenchScenarios {
  readonly scenarios: readonly Scenario[];
  readonly planned: readonly PlannedScenario[];
  readonly shard: BenchPlan['shard'];
  readonly askedByName: boolean;
}

/** The scenarios that this machine plays, at each size. */
export async function benchScenarios(flags: BenchFlags, config: Config): Promise<BenchScenarios> {
  const { scenarios: chosen, askedByName } = await chosenScenarios(flags, config);
  for (const scenario of chosen) promptsOf(scenario);
  const sizesOf = (original: Scenario): { scenario: Scenario; scale?: PlannedScenario['scale'] }[] =>
    flags.scale?.map((factor) => ({
      scenario: scaleScenario(original, factor),
      scale: { of: original.id, factor },
    })) ?? [{ scenario: original }];
  // A scenario's sizes stay on one machine, or its exponent would compare machines.
  const own = (flags.shard ? shardOf(chosen, flags.shard.index, flags.shard.count) : chosen).flatMap(sizesOf);
  return {
    scenarios: own.map(({ scenario }) => scenario),
    planned: own.map(({ scenario, scale }) => ({ id: scenario.id, digest: digestOf(scenario), scale })),
    shard: flags.shard && {
      ...flags.shard,
      wholeRun: chosen.flatMap(sizesOf).map(({ scenario }) => scenario.id),
    },
    askedByName,
  };
}
