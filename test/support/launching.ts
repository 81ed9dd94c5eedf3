import { readdirSync } from 'node:fs';
import { expect, onTestFinished, vi } from 'vitest';
import { aFolderWith, descendantsOf } from './machine.ts';

/** For hosts that are never asked to chat. */
export const UNUSED_LLM = 'http://127.0.0.1:1';

export function withVariables(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
}

export async function launched(launcher, request = {}) {
  const app = await launcher.launch({ llmUrl: UNUSED_LLM, settings: {}, ...request });
  onTestFinished(() => app.close());
  return app;
}

/** Call before a launch. The function that it gives asserts that nothing started since is left. */
export function watchForRemains() {
  const temp = aFolderWith();
  const before = descendantsOf().map(({ pid }) => pid);
  withVariables({ TMPDIR: temp });
  return () => {
    expect(descendantsOf().filter(({ pid }) => !before.includes(pid))).toEqual([]);
    expect(readdirSync(temp).filter((name) => !name.startsWith('t-'))).toEqual([]);
  };
}

export function canFetch(page, url) {
  return page.evaluate(
    (target) =>
      fetch(target, { mode: 'no-cors' }).then(
        () => true,
        () => false,
      ),
    url,
  );
}
