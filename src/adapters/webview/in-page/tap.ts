// Runs first in every frame, and reports what a webview's page posts before VS Code has touched it.

import type { VsCodeApi } from '../../../webview-client/vscode-api-channel.ts';
import { type Parcel, pack } from '../../vscode/bridge/parcel.ts';

declare const __chatrigTap: (message: Parcel) => Promise<void>;

let tapped: (() => VsCodeApi) | undefined;

Object.defineProperty(globalThis, 'acquireVsCodeApi', {
  configurable: true,
  get: () => tapped,
  set(acquire: () => VsCodeApi) {
    tapped = () => {
      const api = acquire();
      return Object.freeze<VsCodeApi>({
        ...api,
        postMessage(message, transfer) {
          __chatrigTap(pack(message)).catch(() => {});
          api.postMessage(message, transfer);
        },
      });
    };
  },
});
