import type { Page } from 'playwright';
import { type Tap, trafficEntry } from '../../core/webview/traffic.ts';
import { packagePath } from '../system/package-path.ts';
import { type Parcel, unpack } from '../vscode/bridge/parcel.ts';
import { OUTER_FRAME, RELOAD_WEBVIEWS } from '../vscode/chat/webview-frames.ts';
import type { VsCodeBridge } from '../vscode/vscode-bridge.ts';

/** Reports what extensions and their pages post from now on. Each is caught at its sender, still unaltered. */
export async function tapWebviews(page: Page, bridge: VsCodeBridge, tap: Tap): Promise<void> {
  bridge.onNotice('posted', (message) => tap(trafficEntry('to-webview', message)));
  await page.exposeFunction('__chatrigTap', (parcel: Parcel) => {
    // Out of Playwright's call, which would hand an error of the tap to the page.
    queueMicrotask(() => tap(trafficEntry('to-extension', unpack(parcel))));
  });
  await page.addInitScript({ path: packagePath('dist/browser/tap.js') });
  await bridge.ready();
  await bridge.call('startTap');
  // One that opened with the window has its API already.
  if ((await page.locator(OUTER_FRAME).count()) > 0) await bridge.call('executeCommand', RELOAD_WEBVIEWS, []);
}
