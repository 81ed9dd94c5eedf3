import type { LiveChat } from '../play/live-chat.ts';
import { type Fit, fitTo, unplayableError, whyForbidden, whyTrialFails } from '../play/playable.ts';
import { withTools } from '../play/tool-choice.ts';
import type { Scenario } from '../scenario/scenario.ts';
import type { Journal } from './journal.ts';
import { warmUpFor } from './warm-up.ts';

export interface FittingSetup {
  readonly journal: Journal;
  /** The user named the scenarios, so one that cannot be played is an error, not a skip. */
  readonly askedByName: boolean;
  /** The config's `tools`. */
  readonly tools?: readonly string[];
}

/**
 * Settles how both sides play a scenario, or skips it. The baseline comes first in `hosts`, and decides:
 * what it can do and the test build cannot was lost by the change, and fails when played.
 * Resolves to false after a failed trial, which may have left the host in any state.
 */
export async function fitScenario(
  scenario: Scenario,
  hosts: readonly LiveChat[],
  { journal, askedByName, tools: named }: FittingSetup,
): Promise<boolean> {
  const [live, other] = hosts;
  if (!live) return true;
  const { samples, tools: settled } = journal.tally.scenario(scenario.id);
  const isSettled = samples.baseline.length + samples.test.length > 0;
  const fit: Fit = isSettled ? { tools: settled } : fitTo(live, scenario, named, other);
  const { tools } = fit;
  const forbidden = hosts.map((each) => whyForbidden(each, scenario, tools, named)).find(Boolean);
  const known = fit.reason ?? forbidden;
  if (known !== undefined && askedByName) throw unplayableError(scenario, known);
  const isTried = known === undefined && fit.needsTrial && !askedByName;
  const reason = isTried ? await whyTrialFails(live, warmUpFor(withTools(scenario, tools))) : known;
  if (reason !== undefined) await journal.record({ type: 'skipped', scenario: scenario.id, reason });
  else if (tools && !isSettled) await journal.record({ type: 'tools-chosen', scenario: scenario.id, tools });
  return !isTried || reason === undefined;
}
