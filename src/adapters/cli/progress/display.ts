import { SingleBar } from 'cli-progress';
import { duration } from '../../reports/figures.ts';
import { inert, oneLine } from '../../reports/plain-text.ts';

export interface Position {
  readonly done: number;
  readonly total: number;
  /** Absent while it cannot be told. */
  readonly leftMs: number | undefined;
  /** It is a limit, and no estimate. */
  readonly isAtMost?: boolean;
  readonly doing: string;
  /** A passing state, which the bar shows and a log can do without. */
  readonly minor?: boolean;
}

/** A bar on a terminal, and plain lines anywhere else. */
export class ProgressDisplay {
  readonly #stream: NodeJS.WriteStream;
  #bar: SingleBar | undefined;

  constructor(stream: NodeJS.WriteStream) {
    this.#stream = stream;
  }

  show({ done, total, leftMs, isAtMost, doing, minor }: Position): void {
    const left =
      leftMs === undefined
        ? 'starting'
        : leftMs >= 1000
          ? `${isAtMost ? 'at most' : 'about'} ${duration(leftMs)} left`
          : 'nearly done';
    if (!this.#stream.isTTY) {
      if (!minor) this.#stream.write(inert(`[${done}/${total}] ${oneLine(doing)} (${left})\n`));
      return;
    }
    const text = `${done}/${total}  ${left}  ${oneLine(doing)}`;
    if (!this.#bar) {
      this.#bar = new SingleBar({
        stream: this.#stream,
        format: ({ barsize = 0 }, { progress }, payload: { text: string }) =>
          `[${'#'.repeat(Math.round(progress * barsize)).padEnd(barsize, '.')}] ${payload.text}`,
        barsize: 24,
        clearOnComplete: true,
        // The bar cuts its line to the terminal's width, and changes no terminal mode that a kill would leave set.
        linewrap: true,
        gracefulExit: false,
        fps: 4,
      });
      this.#bar.start(total, done, { text });
    }
    this.#bar.setTotal(Math.max(1, total));
    this.#bar.update(done, { text });
  }

  /** A line that stays, above the bar. */
  say(text: string): void {
    this.close();
    this.#stream.write(`${inert(oneLine(text))}\n`);
  }

  close(): void {
    this.#bar?.stop();
    this.#bar = undefined;
  }
}
