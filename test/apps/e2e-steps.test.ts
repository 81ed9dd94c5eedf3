import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { compileByGrammar } from '../../src/core/e2e/grammar.ts';
import { Performer } from '../../src/core/e2e/performer.ts';
import { LiveChat } from '../../src/core/play/live-chat.ts';
import { aProject } from '../support/cli.ts';
import { aScenarioText } from '../support/fake-e2e.ts';
import { realRig } from '../support/host-rigs.ts';

const FORM = {
  build: packagePath('fixtures/form-page'),
  surface: { kind: 'page', input: 'textarea', response: '.reply' },
};
const NOTES = packagePath('fixtures/notes-extension');

/** On one launch, and in order: each row's steps pass, and then its last one fails for its reason. */
function stepsOn(build, options, rows) {
  let live: LiveChat;
  beforeAll(async () => {
    live = await LiveChat.launch(realRig(build, options));
  }, 300_000);
  afterAll(() => live?.close(), 60_000);
  const take = (step, timeoutMs) => new Performer(live, timeoutMs).perform(compileByGrammar(step));
  it.each(rows)('%j pass, and %j fails', async (passing, failing, reason) => {
    for (const step of passing) await take(step, 15_000);
    await expect(take(failing, 1_000)).rejects.toThrow(reason);
  });
}

describe('on a web page', () => {
  stepsOn(FORM.build, FORM, [
    [['Clear the "Port" field', 'Verify the "Port" field is empty'], 'Clear the "Host" field', 'has "local"'],
    [
      ['Set the "Port" field to "90"', 'Press Tab', 'Reload the page', 'Verify the "Port" field is "90"'],
      'Verify the "Port" field is "9"',
      'has "90"',
    ],
    [
      ['Pick "Small" from the "Model" dropdown', 'Verify the "Model" dropdown shows "Small"'],
      'Verify the "Model" dropdown shows "Large"',
      'has "Small"',
    ],
    [[], 'Pick "Huge" from the "Model" dropdown', 'disabled'],
    [[], 'Pick "Tiny" from the "Model" dropdown', '"Large", "Small"'],
    [
      ['Pick "Warm" from "Tone"', 'Verify the "Tone" dropdown shows "Warm"'],
      'Verify the "Tone" dropdown shows "Dry"',
      'has "Warm"',
    ],
    [
      ['Tick "Stream"', 'Tick "Stream"', 'Verify "Stream" is checked'],
      'Verify "Stream" is not checked',
      'is checked',
    ],
    [['Turn off the "Sound" switch'], 'Tick the "Stuck" box', 'is unchecked'],
    [
      [
        'Click the "Retry" button',
        'Wait for "Retried"',
        'Click the "Share" icon',
        'Wait for "Shared"',
        'Click the "Star" button',
        'Wait for "Starred"',
      ],
      'Click the "Stop" icon',
      'There is no',
    ],
    [
      [
        'Click test id "a \\"b\\""',
        'Wait for "Shared"',
        'Click the element matching "i.dot"',
        'Wait for "Dotted"',
      ],
      'Verify the element matching "i[" is hidden',
      'not a valid CSS selector',
    ],
    [
      [
        'Right-click "Fares" and choose "Archive"',
        'Wait for "Archived"',
        'Double-click "Tides"',
        'Wait for "Renaming"',
      ],
      'Choose "Archive" from the context menu',
      'There is no',
    ],
    [
      ['Verify the "Chats" list has 3 items', 'Verify there is 1 element matching ".badge"'],
      'Verify there are 4 elements matching ".chat"',
      'is 3, not 4',
    ],
    [
      [
        'Click "Close" in the element matching "#ferry"',
        'Click the second to last "Close" button',
        'Verify the first list item contains "Tides"',
      ],
      'Verify the element matching ".chat" does not contain "Tides"',
      'is visible',
    ],
    [
      ['Type "hi" in the chat input', 'Verify the chat input contains "hi"', 'Clear the chat input'],
      'Verify the chat input contains "hi"',
      'is not visible',
    ],
    [[], 'Open the file "a.ts"', 'This host cannot'],
  ]);

  it('an error that a step sets off fails its flow, and one of every load does not', async () => {
    const project = aProject({
      'chatrig.config.jsonc': FORM,
      'e2e/1.scenario.md': aScenarioText(['Reload the page', 'Verify "Hello" is visible']),
      'e2e/2.scenario.md': aScenarioText(['Click button "Break"']),
    });
    const { code, stdout } = await project.run('e2e generate');
    expect(stdout).toMatch(
      /Warning: As at its launch[\s\S]*FAILED: The app threw .*TypeError[\s\S]*1 passed, 1 failed/,
    );
    expect(code).toBe(1);
  });
});

describe('on VS Code', () => {
  stepsOn('code-server@4.139.1', { extensions: [NOTES] }, [
    [[], 'Select lines 1 to 2', 'no editor is active'],
    [['Open "tax.ts"', 'Verify the editor shows "TAX_PERCENT"'], 'Open "tux.ts"', 'has no file'],
    [
      ['Select line 2', 'Type "// gone"', 'Press Mod+S', 'Verify the file "tax.ts" does not contain "= 19"'],
      'Verify the file "tax.ts" contains "= 19"',
      'does not contain',
    ],
    [[], 'Select lines 1 to 99', 'has 8 lines'],
    [
      ['Verify the file "NOTES.md" does not exist'],
      'Right-click in the editor and choose "Keep as a Note"',
      'There is no',
    ],
    [
      ['Press Escape', 'Open the "Search" view', 'Verify the "Files Explorer" tree is hidden'],
      'Open the "Nowhere" view',
      'There is no',
    ],
    [
      ['Press Escape', 'Type "hi" in the chat input', 'Clear the chat input'],
      'Verify the chat input has the value "hi"',
      'has ""',
    ],
  ]);
});

describe('the notes extension', () => {
  const config = ['--config', `${NOTES}/chatrig.config.jsonc`];

  it('passes its flow', async () => {
    const outcome = await aProject().run(['e2e', 'run', ...config]);
    expect(outcome).toMatchObject({ code: 0, stdout: expect.not.stringContaining('Warning') });
  });

  it('fails for what it and its webview throw, though every step holds', async () => {
    const steps = [
      'Select line 1 in "TODO.md"',
      'Right-click the selection and choose "Keep as a Note"',
      'Open the "Notes" view',
      'Wait for the "Copy" button',
    ];
    const project = aProject({ 'e2e/1.scenario.md': aScenarioText(steps) });
    const { code, stdout } = await project.run([
      'e2e',
      'generate',
      ...config,
      '--dir',
      'e2e',
      '--setting',
      'notes.defect=throws',
    ]);
    for (const message of ['The notes were not synced', 'The badge is missing'])
      expect(stdout).toContain(`The app threw an uncaught error: Error: ${message}`);
    expect([code, stdout.includes('FAIL ')]).toEqual([1, false]);
  });
});
