// Runs in a real webview in place of its UI, and passes every message on to the test.
import { serveCalls } from '../socket-calls.ts';
import { listenToExtension, vsCodeApi } from '../vscode-api-channel.ts';

const { url = '', token = '' } = document.currentScript?.dataset ?? {};
const api = vsCodeApi();
const test = serveCalls({ url, token }, { post: (message: unknown) => api.postMessage(message), ping() {} });
listenToExtension((message) => test.notify('message', message));
