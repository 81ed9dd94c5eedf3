import type { BenchEvent } from '../../core/bench/events.ts';
import type { BisectEvent } from '../../core/bisect/bisect-results.ts';
import type { CheckEvent } from '../../core/check/events.ts';
import type { E2eEvent } from '../../core/e2e/outcome.ts';
import type { ExploreEvent } from '../../core/explore/events.ts';
import type { LeakEvent } from '../../core/leak/events.ts';
import type { Report } from '../reports/document.ts';

/** The flags that say how a verdict is shown, and not how it is reached. A run stores them. */
export interface Display {
  readonly ci?: boolean;
  readonly failOnInconclusive?: boolean;
  readonly verbose?: boolean;
}

/** What the command adds to a use case: it talks to a person. */
export interface Frontend {
  readonly display?: Display;
  /** With no `out`, files go to a new folder in `.chatrig`. */
  readonly keepsFiles?: boolean;
  /** Each gives a listener for one run's events. */
  readonly progress?: {
    bench(earlier?: readonly BenchEvent[]): (event: BenchEvent) => void;
    bisect(folder: string): (event: BisectEvent) => void;
    check(): (event: CheckEvent) => void;
    explore(): (event: ExploreEvent) => void;
    leak(): (event: LeakEvent) => void;
    e2e(): (event: E2eEvent) => void;
    close(): void;
  };
  /** Rejects if builds of different modes are not to be compared after all. */
  confirmModes?(problem: string): Promise<void>;
  onReport?(report: Report, folder: string | undefined): void;
  onWritten?(folder: string, reportPath: string | undefined): Promise<void>;
}
