import { describe, expect, it } from 'vitest';
import { LiveChat } from '../core/play/live-chat.ts';
import { playScenario } from '../core/play/play-scenario.ts';
import { hostChatContract } from './host-chat.contract.ts';
import { hostMeasuringContract } from './host-measuring.contract.ts';
import { DELAY_MS, type HostTraits, type HostUnderTest, LATE, launchForSuite } from './host-trial.ts';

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

  describe('its chat', () => hostChatContract(trial, traits));
  describe.skipIf(traits.isSmall)('its instruments and memory', () => hostMeasuringContract(trial, traits));

  describe('at its end', () => {
    it("rejects a reply under way with the signal's reason", async () => {
      const { rig, live, stop } = trial();
      const reason = new Error('The user stopped the run.');
      const outcome = playScenario(live, LATE).catch((error) => error);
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
      await expect(live.view()).rejects.toThrow();
      expect(await live.evidence(rig.folder, 'late.png')).toMatchObject({ screenshot: undefined });
    });

    it('leaves nothing running when a launch is aborted', async () => {
      const { rig, runningBefore } = trial();
      const launch = new AbortController();
      const reason = new Error('The user stopped the run.');
      const outcome = LiveChat.launch({ ...rig, signal: launch.signal }).catch((error) => error);
      await rig.clock.sleepUntil(rig.clock.now() + 100);
      launch.abort(reason);
      expect(await outcome).toBe(reason);
      expect(rig.runningCount()).toBe(runningBefore);
    });
  });
}
