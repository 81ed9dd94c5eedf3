import { BYTES_PER_MB } from '../metrics/catalogue.ts';
import { promptsOf } from '../play/script.ts';
import type { Memory } from '../ports/memory.ts';
import type { Scenario } from '../scenario/scenario.ts';

/** A check plays eight rounds or more, and few hosts survive eight times this. */
const ALARMING = { minMB: 256, thresholds: 25 };
const REPLAYS = 3;
const MIN_MB_A_REPLAY = 5;

/**
 * Plays each scenario once, and yields one that takes a lot of memory whenever it is played. Whole cycles
 * of such a leak would crash the host, or fill a limit and then look flat, before they had been measured.
 */
export async function* warmUpInTurn(
  scenarios: readonly Scenario[],
  play: (scenario: Scenario) => Promise<void>,
  memory: Memory,
  thresholdMB: number,
): AsyncGenerator<Scenario> {
  const residentMB = async (): Promise<number> =>
    scenarios.length > 1 ? (await memory.residentBytes()) / BYTES_PER_MB : 0;
  const keepsGrowing = async (scenario: Scenario): Promise<boolean> => {
    await memory.collectGarbage();
    for (let replay = 0; replay < REPLAYS; replay += 1) {
      const beforeMB = await residentMB();
      await play(scenario);
      await memory.collectGarbage();
      if ((await residentMB()) - beforeMB < MIN_MB_A_REPLAY) return false;
    }
    return true;
  };
  let markMB = await residentMB();
  let gains: { scenario: Scenario; messages: number; mbAMessage: number }[] = [];
  for (const scenario of scenarios) {
    const beforeMB = await residentMB();
    await play(scenario);
    const afterMB = await residentMB();
    const messages = promptsOf(scenario).length;
    gains.push({ scenario, messages, mbAMessage: (afterMB - beforeMB) / messages });
    if (afterMB - markMB < Math.max(ALARMING.minMB, ALARMING.thresholds * thresholdMB)) continue;
    const maxGain = Math.max(...gains.map(({ mbAMessage }) => mbAMessage));
    const [shortest] = gains
      .filter(({ mbAMessage }) => mbAMessage >= maxGain / 2)
      .sort((a, b) => a.messages - b.messages || b.mbAMessage - a.mbAMessage);
    if (shortest && (await keepsGrowing(shortest.scenario))) yield shortest.scenario;
    markMB = await residentMB();
    gains = [];
  }
}
