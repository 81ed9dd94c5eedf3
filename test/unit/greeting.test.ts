import { expect, it, onTestFinished, vi } from 'vitest';
import { greet } from '../../src/core/play/greeting.ts';
import { LiveChat } from '../../src/core/play/live-chat.ts';
import { onFakes } from '../support/fake-bench.ts';

it('waits for the end of the greeting where a UI with no busy sign is done at its first words', async () => {
  const { build: driver, llm, clock } = onFakes();
  const live = await LiveChat.launch({ driver, llm, clock });
  onTestFinished(() => live.close());
  const { reply } = live.instruments;
  vi.spyOn(live.instruments, 'reply').mockImplementation(async (options) => {
    const watch = await reply(options);
    return {
      ...watch,
      until: (_done, withinMs) => watch.until({ letters: 1 }, withinMs),
      finish: async () => ({ span: { startMs: 0, endMs: 0 }, frames: [] }),
    };
  });
  await greet(live);
  expect((await live.view()).reply).toContain('from a script.');
});
