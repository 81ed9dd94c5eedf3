// Runs in each Node process and worker of a server or an Electron project, since Node's clients ignore the proxy variables.
const childProcess = require('node:child_process');
const { syncBuiltinESMExports } = require('node:module');
const { Socket } = require('node:net');
const tls = require('node:tls');

/**
 * @param {object} owner
 * @param {string} name
 * @param {(call: (args: unknown[]) => unknown, args: unknown[], self: unknown) => unknown} around
 */
function wrap(owner, name, around) {
  const original = Reflect.get(owner, name);
  if (!original) return;
  /** @type {ProxyHandler<Function>['apply']} */
  const apply = (_, self, args) => around((given) => Reflect.apply(original, self, given), args, self);
  Reflect.set(owner, name, new Proxy(original, { apply }));
}

/** @param {{ pattern: string, llmUrl: string, variables: Record<string, string> }} options */
module.exports = ({ pattern, llmUrl, variables }) => {
  const providers = new RegExp(pattern, 'i');
  const led = new Set();

  wrap(globalThis, 'fetch', (call, [input, init]) => {
    const text = String(Object(input).url ?? input);
    const url = /^https?:/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
    const address = `${url?.hostname.replace(/[[\]]/g, '')}:${url?.port || (url?.protocol === 'https:' ? 443 : 80)}`;
    if (!url || !providers.test(address)) return call([input, init]);
    if (!led.has(address))
      process.stderr.write(`chatrig sent a request for the provider at ${address} to the mock.\n`);
    led.add(address);
    const mock = llmUrl + url.pathname + url.search;
    return call([
      input instanceof Request ? new Request(mock, input) : mock,
      { ...Object(init), dispatcher: undefined },
    ]);
  });

  /** Options with which a connection fails as any other would, at its look-up. @param {string} address */
  const refused = (address) => {
    const message = `chatrig refused the server's request to the provider at ${address}. Give it {llmUrl}.`;
    process.stderr.write(`${message}\n`);
    /** @type {import('node:net').LookupFunction} */
    const lookup = (_host, _options, done) =>
      void setImmediate(done, Object.assign(new Error(message), { code: 'ECONNREFUSED' }), '');
    return { host: 'refused.invalid', port: 1, lookup };
  };
  wrap(Socket.prototype, 'connect', (call, args) => {
    // net.connect hands its arguments over as one array.
    const [first, second] = Array.isArray(args[0]) ? args[0] : args;
    const { host, port } = typeof first === 'object' ? Object(first) : { port: first, host: second };
    const address = `${typeof host === 'string' ? host : 'localhost'}:${port}`;
    return call(providers.test(address) ? [refused(address)] : args);
  });
  // Through a proxy of the app's own, only the handshake names the provider.
  wrap(tls, 'connect', (call, args) => {
    const { socket, servername, host, port } = Object(args[0]);
    const address = `${servername || host}:${port ?? 443}`;
    if (!socket || !providers.test(address)) return call(args);
    socket.destroy();
    return call([refused(address)]);
  });

  /** A child that is given an environment of its own is guarded too. @param {NodeJS.ProcessEnv} env */
  const guarded = (env) => {
    const { NODE_OPTIONS: ours = '', ...proxies } = variables;
    const theirs = env.NODE_OPTIONS ?? '';
    const isLoaded = theirs.includes('chatrig-preload');
    return { ...proxies, ...env, NODE_OPTIONS: isLoaded ? theirs : `${theirs} ${ours}`.trim() };
  };
  wrap(childProcess.ChildProcess.prototype, 'spawn', (call, [options]) => {
    const pairs = /** @type {string[]} */ (Object(options).envPairs ?? []);
    const env = guarded(Object.fromEntries(pairs.map((pair) => pair.split(/(?<=.)=(.*)/s, 2))));
    return call([{ ...Object(options), envPairs: Object.entries(env).map((pair) => pair.join('=')) }]);
  });
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) {
    wrap(childProcess, name, (call, args) =>
      call(args.map((arg) => (Object(arg).env ? { ...Object(arg), env: guarded(Object(arg).env) } : arg))),
    );
  }
  syncBuiltinESMExports();
};
