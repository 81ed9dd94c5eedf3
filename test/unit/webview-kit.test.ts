import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { pack, unpack } from '../../src/adapters/vscode/bridge/parcel.ts';
import { cross } from '../../src/core/webview/crossing.ts';
import { trafficEntry } from '../../src/core/webview/traffic.ts';
import { createInMemoryWebview } from '../../src/webview.ts';
import { connectToHost } from '../../src/webview-client.ts';

const AT_ONCE = { timeoutMs: 1 };

async function aWebviewThatGot(...messages) {
  const { extension, webview } = createInMemoryWebview();
  for (const message of messages) await extension.post(message);
  await vi.waitFor(() => expect(webview.received).toHaveLength(messages.length), { interval: 1 });
  return webview;
}

describe('waiting for messages', () => {
  it('matches by subset, and gives the whole message', async () => {
    const webview = await aWebviewThatGot({ type: 'a', n: 1 }, { type: 'a', n: 2, tags: ['x', 'y'] });
    expect(await webview.waitFor({ tags: ['y'], n: (n) => n > 1 })).toEqual({
      type: 'a',
      n: 2,
      tags: ['x', 'y'],
    });
  });

  it('fails on the wrong order, and shows what did arrive', async () => {
    const webview = await aWebviewThatGot({ type: 'init' }, { type: 'clear' });
    await expect(webview.waitForInOrder([{ type: 'clear' }, { type: 'init' }], AT_ONCE)).rejects.toThrow(
      [
        "Within 1 ms, the webview got no message like { type: 'init' } (2 of 2, in order).",
        'It got:',
        "  1. { type: 'init' }",
        "  2. { type: 'clear' }  (matched)",
      ].join('\n'),
    );
  });

  it('lets no message satisfy two waits, one after the other', async () => {
    const webview = await aWebviewThatGot('clear');
    await expect(webview.waitForInOrder(['clear', 'clear'], AT_ONCE)).rejects.toThrow('2 of 2');
    await webview.waitFor('clear');
    await expect(webview.waitFor('clear', AT_ONCE)).rejects.toThrow("'clear'  (before this wait)");
  });

  it('refuses a wait that could not fail', async () => {
    const webview = await aWebviewThatGot({ tags: new Set([1]) });
    await expect(webview.waitFor({ tags: new Set([1]) })).rejects.toThrow('cannot hold a Set');
    await expect(webview.waitForInOrder([])).rejects.toThrow('would always pass');
  });
});

describe('the tap', () => {
  class Row {
    id = 1;
  }
  const warningsOf = (message, direction = 'to-webview') => trafficEntry(direction, message).warnings;

  it('names each field that is altered, once for a list', () => {
    const days = [new Date(0), new Date(1)];
    expect(
      warningsOf({ days, 'by id': new Map(), deep: { ratio: Number.NaN, run() {} }, row: new Row() }),
    ).toEqual([
      'days[0]: a Date arrives as a string',
      '["by id"]: a Map arrives as {}',
      'deep.ratio: NaN arrives as null',
      'deep.run: a function is dropped',
      'row: a Row arrives as a plain object',
    ]);
  });

  it('says why nothing arrives', () => {
    expect(warningsOf({ count: 1n }, 'to-extension')).toEqual([expect.stringMatching(/is lost: .*BigInt/)]);
    expect(warningsOf({ run() {} }, 'to-extension')).toEqual([expect.stringMatching(/is refused: .*cloned/)]);
  });

  it('has no warning for plain data, and counts its bytes', () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'grapheme' }), (message) => {
        const bytes = Buffer.byteLength(JSON.stringify(message));
        expect(trafficEntry('to-extension', message)).toMatchObject({ warnings: [], bytes });
      }),
      { seed: 7, numRuns: 50 },
    );
    expect(warningsOf({ data: new Uint8Array(3) })).toEqual([]);
  });
});

it('the way to VS Code changes nothing that the channel would show', () => {
  const exotic = { withDate: true, withMap: true, withSet: true, withBigInt: true, withTypedArray: true };
  const outcomeOf = (direction, message) => ({ ...cross(direction, message), error: undefined });
  fc.assert(
    fc.property(fc.anything(exotic), fc.constantFrom('to-webview', 'to-extension'), (message, direction) => {
      expect(outcomeOf(direction, unpack(pack(message)))).toEqual(outcomeOf(direction, message));
    }),
    { seed: 7, numRuns: 100 },
  );
});

describe('the stand-ins', () => {
  it("tell extension code of a panel's life, and throw once it is over", async () => {
    const view = createInMemoryWebview();
    const { vscodePanel: panel, vscodeWebview: webview } = view;
    const events = [];
    panel.onDidChangeViewState(({ webviewPanel }) => events.push(webviewPanel.visible));
    panel.onDidDispose(() => events.push('disposed'));
    await view.hide();
    panel.reveal();
    panel.dispose();
    expect(events).toEqual([false, true, 'disposed']);
    expect(() => webview.html).toThrow('Webview is disposed');
    expect(await webview.postMessage(1)).toBe(false);
  });

  it('hand the API out once a page, and keep its state as JSON for the next', async () => {
    const view = createInMemoryWebview();
    onTestFinished(() => view.dispose());
    await view.mount(() => {});
    const api = acquireVsCodeApi();
    expect(() => acquireVsCodeApi()).toThrow('already been acquired');
    expect(() => api.postMessage(() => {})).toThrow('could not be cloned');
    api.setState({ at: new Date(0) });
    await view.hide();
    api.postMessage('from a page that is gone');
    await view.show();
    expect(acquireVsCodeApi().getState()).toEqual({ at: '1970-01-01T00:00:00.000Z' });
    expect(view.extension.received).toEqual([]);
  });

  it("run a page's code again for new HTML, without the listeners of the page before", async () => {
    vi.stubGlobal('window', Object.assign(new EventTarget(), { origin: '' }));
    const view = createInMemoryWebview();
    onTestFinished(() => view.dispose().finally(vi.unstubAllGlobals));
    const heard = [];
    let loads = 0;
    await view.mount(() => {
      const load = ++loads;
      connectToHost().on('add', (value) => heard.push([load, value]));
      connectToHost().on('add', () => heard.push('unsubscribed'))();
    });
    view.vscodeWebview.html = '<p>Other';
    await view.extension.post({ type: 'remove', value: 1 });
    await view.extension.post({ type: 'add', value: 2 });
    await view.webview.waitFor({ type: 'add' });
    window.dispatchEvent(
      new MessageEvent('message', { data: { type: 'add' }, origin: 'https://embedded.test' }),
    );
    expect(heard).toEqual([[2, 2]]);
    await view.dispose();
    expect(connectToHost).toThrow('not in a webview');
  });
});
