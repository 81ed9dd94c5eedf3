import type { Journal as JournalOf } from '../journal.ts';
import type { BenchFact } from './events.ts';
import type { RunTally } from './run-tally.ts';

export type Journal = JournalOf<BenchFact, RunTally>;
