// Next.js rewrites NODE_OPTIONS for the processes that it starts, and joins two `--require` flags into one
// path. So a process that finds the user's beside chatrig's hands on a single file that loads them all.
const { randomUUID } = require('node:crypto');
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');

const REQUIRE = /(?<=^| )(?:--require(?:=| +)|-r +)(?:"((?:\\.|[^"\\])*)"|(\S+))/g;

/** @param {string} folder Where that file goes. */
module.exports = (folder) => {
  const options = process.env.NODE_OPTIONS ?? '';
  const names = [...options.matchAll(REQUIRE)].map(
    ([, quoted, bare]) => bare ?? quoted?.replace(/\\(.)/g, '$1'),
  );
  if (names.length < 2) return;
  const file = join(folder, `chatrig-preload-${randomUUID()}.cjs`);
  try {
    // This is what `--require` calls. Yarn's Plug'n'Play sets itself up only when it is loaded that way.
    writeFileSync(file, `require('node:module')._preloadModules(${JSON.stringify(names)});`);
    process.env.NODE_OPTIONS = `${options.replace(REQUIRE, '')} --require ${JSON.stringify(file)}`.trim();
  } catch {
    // It may not write there, and hands the flags on as they are.
  }
};
