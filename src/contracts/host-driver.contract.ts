import { describe, expect, it } from 'vitest';
import { LiveHost } from '../core/play/live-host.ts';
import { hostChatContract } from './host-chat.contract.ts';
import { hostMeasuringContract } from './host-measuring.contract.ts';
import {
  DELAY_MS,
  type HostTraits,
  type HostUnderTest,
  LATE,
  launchForSuite,
  openingOf,
  SCENARIOS,
} from './host-trial.ts';

/** What every host must do. */
export function hostDriverContract(
  aRig: () => HostUnderTest | Promise<HostUnderTest>,
  traits: HostTraits = {},
): void {
  const trial = launchForSuite(aRig);

  it('says what it is, the same each time', async () => {
    const { rig } = trial();
    const build = await rig.driver.identify();
    expect([build.label, build.product, build.fingerprint]).not.toContain('');
    expect(await rig.driver.identify()).toEqual(build);
  });

  hostChatContract(trial, traits);
  hostMeasuringContract(trial, traits);

  describe('at its end', () => {
    it("rejects a reply under way with the signal's reason", async () => {
      const { rig, live, stop } = trial();
      const { message, expected } = openingOf(LATE);
      const reason = new Error('The user stopped the run.');
      const outcome = live.host.chat.send(message, expected).catch((error) => error);
      await rig.clock.sleepUntil(rig.clock.now() + DELAY_MS / 2);
      stop.abort(reason);
      expect(await outcome).toBe(reason);
    });

    it('closes twice, leaves nothing running, and rejects calls after that', async () => {
      const { rig, live, runningBefore } = trial();
      expect(rig.runningCount()).toBeGreaterThan(runningBefore);
      await live.close();
      await live.close();
      expect(rig.runningCount()).toBe(runningBefore);
      await expect(live.host.memory.usedBytes('renderer')).rejects.toThrow();
      expect(await live.host.screen.saveScreenshot(`${rig.folder}/late.png`)).toBe(false);
    });

    it('leaves nothing running when a launch is aborted', async () => {
      const { rig, runningBefore } = trial();
      const launch = new AbortController();
      const reason = new Error('The user stopped the run.');
      const outcome = LiveHost.launch(rig.driver, rig.llm, SCENARIOS, { signal: launch.signal }).catch(
        (error) => error,
      );
      await rig.clock.sleepUntil(rig.clock.now() + 100);
      launch.abort(reason);
      expect(await outcome).toBe(reason);
      expect(rig.runningCount()).toBe(runningBefore);
    });
  });
}
