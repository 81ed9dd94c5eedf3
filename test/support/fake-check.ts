import { FakeHostDriver } from '../../src/fakes/fake-host-driver.ts';
import { InMemoryLlm } from '../../src/fakes/in-memory-llm.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';
import { check, explore } from '../../src/index.ts';

/** Two tools that only read, of which one waits for approval. */
export const WITH_APPROVAL = {
  tools: { get_time: () => 'noon', search_notes: (given) => `one note for ${given}` },
  toolDetails: {
    search_notes: {
      parameters: { type: 'object', properties: { query: { type: 'string' } }, required: ['query'] },
    },
  },
  guardedTools: ['search_notes'],
  hasWorkspace: false,
};

/** A function of the library on a fake host with this profile. `baseline` is a profile too. */
const onFake =
  (command) =>
  async (profile = {}, options = {}, baseline = undefined) => {
    const clock = new VirtualClock();
    const llm = new InMemoryLlm(clock);
    const tools = { read_file: () => 'export const total = 3;' };
    const driver = new FakeHostDriver(llm, clock, { tools, ...profile });
    const baselineDriver = baseline && new FakeHostDriver(llm, clock, { label: 'main', tools, ...baseline });
    const results = await command({ build: driver, baselineBuild: baselineDriver, llm, clock, ...options });
    return { results, driver, baselineDriver };
  };

export const checkFake = onFake(check);
export const exploreFake = onFake(explore);
