// The part of @vscode/spdlog's native module that VS Code uses. Like it, this writes off the main thread.
const { createWriteStream } = require('node:fs');

const LEVELS = ['trace', 'debug', 'info', 'warning', 'error', 'critical'];

class Logger {
  #file;
  #level = 0;
  #formatted = true;

  /**
   * @param {string} _kind
   * @param {string} _name
   * @param {string} path
   */
  constructor(_kind, _name, path) {
    this.#file = createWriteStream(path, { flags: 'a' }).on('error', () => {});
  }

  trace = this.#writerFor(0);
  debug = this.#writerFor(1);
  info = this.#writerFor(2);
  warn = this.#writerFor(3);
  error = this.#writerFor(4);
  critical = this.#writerFor(5);

  /** @param {number} level */
  setLevel(level) {
    this.#level = level;
  }

  clearFormatters() {
    this.#formatted = false;
  }

  setPattern() {}

  flush() {}

  drop() {
    this.#file.end();
  }

  /** @param {number} level */
  #writerFor(level) {
    return (/** @type {string} */ message) => {
      if (level < this.#level) return;
      this.#file.write(
        this.#formatted ? `${new Date().toISOString()} [${LEVELS[level]}] ${message}\n` : message,
      );
    };
  }
}

module.exports = { Logger, setLevel() {}, setFlushOn() {} };
