// Node loads this first in each Node process of the config's server. It opens the inspector only when
// asked, so that a server that is merely timed runs as it always does.
const { existsSync, renameSync, watch, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { isMainThread } = require('node:worker_threads');

const folder = process.env.CHATRIG_INSPECTOR_FOLDER;
if (folder && isMainThread) {
  const own = join(folder, String(process.pid));
  try {
    const inspector = require('node:inspector');
    const watcher = watch(folder, { persistent: false }, () => {
      if (!existsSync(`${own}.wanted`)) return;
      watcher.close();
      if (!inspector.url()) inspector.open(0, '127.0.0.1');
      writeFileSync(`${own}.part`, inspector.url() ?? '');
      renameSync(`${own}.part`, `${own}.url`);
    }).on('error', () => {});
    writeFileSync(`${own}.node`, process.argv[1] ?? '');
  } catch {
    // It may not do this, and is measured from outside like any other program.
  }
}

// `AzureOpenAI` takes OPENAI_BASE_URL for its own, and then refuses to be given an endpoint. Every other
// client needs that variable to find the mock, so it is hidden from this one constructor.
if (process.env.AZURE_OPENAI_ENDPOINT) {
  const isForAzure = () => /\bnew \w*AzureOpenAI\b/.test(String(new Error().stack));
  process.env = new Proxy(process.env, {
    get: (env, name) => (name === 'OPENAI_BASE_URL' && isForAzure() ? undefined : Reflect.get(env, name)),
    set: (env, name, value) => Reflect.set(env, name, value),
  });
}
