import { expect, it } from 'vitest';
import { aProject } from '../support/cli.ts';
import { SAMPLE_EXTENSION } from '../support/sample-extension.ts';

it("an extension's webview chat gets a config from init, and a leak in its host shows in that heap alone", async () => {
  const project = aProject();
  const settings = ['sampleChat.baseUrl={llmUrl}/v1', 'chat.disableAIFeatures=true'].flatMap((pair) => [
    '--setting',
    pair,
  ]);
  const init = await project.run([
    'init',
    '--extension',
    SAMPLE_EXTENSION,
    '--command',
    'sampleChat.open',
    ...settings,
  ]);
  expect(init).toMatchObject({ code: 0 });
  expect(project.json('chatrig.config.jsonc').surface).toMatchObject({
    kind: 'webview',
    title: 'Sample Chat',
    response: '.assistant',
  });

  expect(
    await project.run('bench -s text-only --runs 1 --setting sampleChat.defect=host-leak --out run'),
  ).toMatchObject({ code: 0 });
  const [sample] = project.json('run/results.json').scenarios['text-only'].rawRuns;
  expect(sample.extHostHeapDeltaPostGC).toBeGreaterThan(2);
  expect(sample.extHostHeapDelta).toBeGreaterThan(2);
  expect(sample.extHostHeapUsedAfter - sample.extHostHeapUsedBefore).toBeCloseTo(sample.extHostHeapDelta);
  expect(sample.heapDeltaPostGC).toBeLessThan(2);
});
