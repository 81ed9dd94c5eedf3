import { ChatrigError } from '../core/errors.ts';
import type { Build } from '../core/ports/build.ts';
import type { Clock } from '../core/ports/clock.ts';
import type { Host, HostDriver, LaunchOptions } from '../core/ports/host-driver.ts';
import { type Random, seededRandom } from '../core/random.ts';
import { FakeHost } from './fake-host.ts';
import type { FakeHostProfile } from './fake-host-profile.ts';
import type { InMemoryLlm } from './in-memory-llm.ts';

const LAUNCH_MS = 10_000;

/** A build of a chat UI in memory, which talks to the in-memory LLM on the given clock. */
export class FakeHostDriver implements HostDriver {
  /** The paths that a real host would have written. */
  readonly files = new Set<string>();
  launchCount = 0;
  runningCount = 0;
  readonly #llm: InMemoryLlm;
  readonly #clock: Clock;
  readonly #profile: FakeHostProfile;
  readonly #random: Random;
  #measuredReplies = 0;

  constructor(llm: InMemoryLlm, clock: Clock, profile: FakeHostProfile = {}) {
    this.#llm = llm;
    this.#clock = clock;
    this.#profile = profile;
    this.#random = seededRandom(profile.seed ?? 1);
  }

  async identify(): Promise<Build> {
    const {
      label = 'fake',
      mode = 'production',
      released = false,
      defect = 'clean',
      slowdown = 1,
    } = this.#profile;
    return { label, product: 'Fake chat', mode, released, fingerprint: `${label} ${defect} ${slowdown}` };
  }

  async launch(options: LaunchOptions): Promise<Host> {
    const clock = this.#clock;
    const profile = this.#profile;
    const launch = ++this.launchCount;
    await clock.sleepUntil(clock.now() + LAUNCH_MS, options.signal);
    if (profile.failsToLaunch?.(launch)) {
      throw new ChatrigError('host', `${profile.label ?? 'fake'} did not start.`, {
        log: 'fake: exit code 1',
      });
    }
    const launchFactor = (profile.slowdown ?? 1) * this.#logNormal(profile.launchEffect);
    this.runningCount += 1;
    return new FakeHost(
      {
        llm: this.#llm,
        clock,
        profile,
        files: this.files,
        launchFactor,
        nextFactor: () => launchFactor * this.#logNormal(profile.noise) * (profile.drift?.(clock.now()) ?? 1),
        crashesNow: () => profile.crashesAt?.(++this.#measuredReplies) === true,
        onClose: () => {
          this.runningCount -= 1;
        },
      },
      options,
    );
  }

  #logNormal(deviation = 0): number {
    const normal = Math.sqrt(-2 * Math.log(1 - this.#random())) * Math.cos(2 * Math.PI * this.#random());
    return Math.exp(deviation * normal);
  }
}
