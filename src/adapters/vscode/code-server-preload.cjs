// Node loads this first in code-server and in each process that it forks.
const { existsSync, writeFileSync } = require('node:fs');
const Module = require('node:module');
const inspector = require('node:inspector');
const { Socket } = require('node:net');
const { isMainThread } = require('node:worker_threads');

// VS Code's own switch for this needs its smoke-test mode, which changes how dialogs behave.
const addressFile = process.env.CHATRIG_INSPECTOR_FILE;
if (addressFile && isMainThread && process.argv.includes('--type=extensionHost')) {
  inspector.open(0, '127.0.0.1');
  writeFileSync(addressFile, `${inspector.url()}\n`);
}

// The proxy variables stop only the code that honours them.
const LOOPBACK = /^(127\.0\.0\.1|::1|localhost)$/i;
const connect = Socket.prototype.connect;
/** @type {(this: Socket, ...args: unknown[]) => Socket} */
Socket.prototype.connect = function (...args) {
  // net.connect hands its arguments over as one array.
  const [first, second] = Array.isArray(args[0]) ? args[0] : args;
  const host = typeof first === 'object' ? !first?.path && first?.host : second;
  if (typeof host !== 'string' || host === '' || LOOPBACK.test(host))
    return Reflect.apply(connect, this, args);
  const refusal = new Error(`chatrig keeps this host on loopback, so it cannot reach ${host}.`);
  Object.assign(this, { connecting: true });
  setImmediate(() => this.destroy(Object.assign(refusal, { code: 'ENETUNREACH' })));
  return this;
};

/**
 * @param {string} request
 * @param {string} importer
 */
function replacementFor(request, importer) {
  // Over loopback, compressing the workbench only costs time.
  if (request === 'compression' && /out[\\/]node[\\/]app\.js$/.test(importer)) {
    return () =>
      (/** @type {unknown} */ _request, /** @type {unknown} */ _response, /** @type {() => void} */ next) =>
        next();
  }
  // An install made without a compiler lacks VS Code's native log writer. VS Code would then keep
  // every log line in the extension host's heap for ever, which reads as a leak.
  const spdlog = /^(.*@vscode[\\/]spdlog)[\\/]index\.js$/.exec(importer)?.[1];
  if (request === 'bindings' && spdlog && !existsSync(`${spdlog}/build/Release/spdlog.node`)) {
    return () => require('./spdlog-stand-in.cjs');
  }
  return undefined;
}

const load = Reflect.get(Module, '_load');
/** @type {(this: unknown, request: string, parent?: { filename?: string }, ...rest: unknown[]) => unknown} */
const loadOrReplace = function (request, parent, ...rest) {
  return replacementFor(request, parent?.filename ?? '') ?? load.call(this, request, parent, ...rest);
};
Reflect.set(Module, '_load', loadOrReplace);
