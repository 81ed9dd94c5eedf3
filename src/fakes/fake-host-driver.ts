import { AppDied, ChatrigError } from '../core/errors.ts';
import type { Build } from '../core/ports/build.ts';
import type { Clock } from '../core/ports/clock.ts';
import type { Host, HostDriver, LaunchOptions } from '../core/ports/host-driver.ts';
import { type Random, seededRandom } from '../core/random.ts';
import { type FakeApp, FakeChat } from './fake-chat.ts';
import { defectsOf, type FakeHostProfile } from './fake-host-profile.ts';
import { fakeInstruments } from './fake-instruments.ts';
import { FakeMemory } from './fake-memory.ts';
import { FakeUi } from './fake-ui.ts';
import type { InMemoryLlm } from './in-memory-llm.ts';

const LAUNCH_MS = 10_000;
const READY_MS = 300;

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
    return this.#start(options);
  }

  #start({ llmUrl, settings = {}, cpuThrottle = 1, pixelRatio, signal }: LaunchOptions): Host {
    const [clock, profile, { files }] = [this.#clock, this.#profile, this];
    const launchFactor = (profile.slowdown ?? 1) * this.#logNormal(profile.launchEffect);
    const [defects, life] = [defectsOf(profile, settings), new AbortController()];
    const onAbort = (): void => life.abort(signal?.reason);
    signal?.addEventListener('abort', onAbort);
    const checkAlive = async (): Promise<void> => life.signal.throwIfAborted();
    const app: FakeApp = {
      ...{ llm: this.#llm, llmUrl, clock, profile, defects, life },
      memory: new FakeMemory({ profile, defects, clock, signal: life.signal, files }),
      nextFactor: () =>
        launchFactor * cpuThrottle * this.#logNormal(profile.noise) * (profile.drift?.(clock.now()) ?? 1),
      crashesNow: () => profile.crashesAt?.(++this.#measuredReplies) === true,
    };
    const chat = new FakeChat(app);
    const readyMs = launchFactor * READY_MS + (defects.includes('slow-load') ? 3_000 : 0);
    let isClosed = false;
    this.runningCount += 1;
    return {
      chat,
      instruments: fakeInstruments(chat, app, readyMs, files),
      memory: app.memory,
      ui: new FakeUi(chat, profile, files),
      workspace:
        (profile.hasWorkspace ?? profile.tools) ? { path: '/workspace', restore: checkAlive } : undefined,
      pixelRatio,
      checkAlive,
      saveScreenshot: async (path) => !isClosed && files.add(path).has(path),
      recentLog: () => (life.signal.aborted ? 'fake: the page is gone' : ''),
      close: async () => {
        if (!isClosed) this.runningCount -= 1;
        isClosed = true;
        signal?.removeEventListener('abort', onAbort);
        life.abort(new AppDied('The host was closed.'));
      },
    };
  }

  #logNormal(deviation = 0): number {
    const normal = Math.sqrt(-2 * Math.log(1 - this.#random())) * Math.cos(2 * Math.PI * this.#random());
    return Math.exp(deviation * normal);
  }
}
