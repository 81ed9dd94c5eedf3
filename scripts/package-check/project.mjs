import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import spawn from 'cross-spawn';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const TIMEOUT_MS = 600_000;

/** A user's project, in which `node` and `npm` are those under test. */
export class Project {
  /**
   * @param {string} folder
   * @param {string} node
   */
  constructor(folder, node) {
    this.folder = folder;
    const inherited = (process.env.PATH ?? '').split(delimiter).filter((part) => !part.startsWith(CHECKOUT));
    const PATH = [dirname(node), join(folder, 'node_modules/.bin'), ...inherited].join(delimiter);
    // `npm run` and vitest set these, and they would lead back to the checkout. `Path` is Windows' PATH.
    const own = Object.entries(process.env).filter(
      ([name]) =>
        !/^(npm_(package|lifecycle|config_local_prefix|execpath)|NODE_PATH$|VITEST|Path$)/.test(name),
    );
    /** @type {NodeJS.ProcessEnv} */
    this.env = { ...Object.fromEntries(own), PATH, NO_COLOR: '1', GITHUB_STEP_SUMMARY: '' };
  }

  /**
   * Gives the program's output, or throws with it when the exit code is another.
   * @param {string} program
   * @param {readonly string[]} args
   */
  run(program, args, { exits = 0, cwd = this.folder } = {}) {
    const options = { cwd, env: this.env, timeout: TIMEOUT_MS };
    const { status, stdout, stderr, error } = spawn.sync(program, args, { ...options, encoding: 'utf8' });
    if (status === exits) return stdout;
    const how = error?.message ?? `exited ${status}, not ${exits}`;
    throw new Error(`${program} ${args.join(' ')}: ${how}\n${stdout ?? ''}${stderr ?? ''}`);
  }

  /**
   * @param {string} name
   * @param {string | object} content
   */
  write(name, content) {
    mkdirSync(dirname(join(this.folder, name)), { recursive: true });
    writeFileSync(join(this.folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }

  /** @param {string} name */
  read(name) {
    return readFileSync(join(this.folder, name), 'utf8');
  }
}
