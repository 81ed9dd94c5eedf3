// Runs in a real webview in place of its UI, and passes every message on to the test.

import { listenToExtension, vsCodeApi } from '../../../webview-client/vscode-api-channel.ts';
import { serveCalls } from '../../vscode/bridge/socket-calls.ts';

const { url = '', token = '' } = document.currentScript?.dataset ?? {};
const api = vsCodeApi();
const test = serveCalls({ url, token }, { post: (message: unknown) => api.postMessage(message), ping() {} });
listenToExtension((message) => test.notify('message', message));
