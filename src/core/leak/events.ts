import type { Failure } from '../play/failure.ts';
import type { Build, Settings } from '../ports/build.ts';
import type { Census, HolderGrowth } from '../ports/memory.ts';

export const LEAK_FORMAT_VERSION = 1;

export type LeakMode =
  /** Work, start a new chat, measure. With no `count`, as often as a verdict needs. */
  | { readonly unit: 'cycle'; readonly count?: number }
  /** Send a message and measure, all in one conversation. */
  | { readonly unit: 'message'; readonly count: number };

export const DEFAULT_THRESHOLD_MB = { cycle: 10, message: 2 } as const;

export function leakModeOf({ messages, iterations }: { messages?: number; iterations?: number }): LeakMode {
  return messages === undefined ? { unit: 'cycle', count: iterations } : { unit: 'message', count: messages };
}

export type LeakMethod = Pick<LeakPlan, 'mode' | 'thresholdMB'>;

const MIN_MESSAGES = 10;

/** What takes the place of cycles where a new chat reloads the page, as that would free each cycle's leak. */
export function inOneConversation({ mode, thresholdMB }: LeakMethod, messagesInRound: number): LeakMethod {
  const { cycle, message } = DEFAULT_THRESHOLD_MB;
  return {
    mode: { unit: 'message', count: Math.max(MIN_MESSAGES, (mode.count ?? 1) * messagesInRound) },
    thresholdMB: (thresholdMB * message) / cycle,
  };
}

export interface LeakPlan {
  readonly timestamp: string;
  readonly machine: { readonly platform: string; readonly description?: string };
  readonly build: Build;
  readonly settings: Settings;
  readonly mode: LeakMode;
  /** For each heap: over all cycles, or for one message. */
  readonly thresholdMB: number;
  readonly ignore: readonly string[];
  /** Name what grows even if it is no leak. */
  readonly heapSnapshots: boolean;
  readonly scenarios: readonly string[];
  /** Those that are played with their long replies cut short. */
  readonly abridged: readonly string[];
  /** With one, only what grows more than there is a leak. `file` is where its results were stored. */
  readonly baseline?: { readonly build: Build; readonly settings: Settings; readonly file?: string };
}

export interface BaselineSlope {
  readonly id: string;
  readonly values: readonly number[];
  readonly perStep: number;
  readonly heldPerStep: number;
}

/** What the same check found in the baseline. */
export interface BaselineFindings {
  readonly slopes: readonly BaselineSlope[];
  /** Their names. */
  readonly suspects: readonly string[];
  /** Its snapshots, relative to the run's folder. */
  readonly files: readonly string[];
}

/**
 * - `measured`: the start, at step 0, and each cycle or message after it.
 * - `new-chat`: once the one conversation has been cleared.
 * - `repeated`: more rounds for resident memory, which a snapshot would disturb.
 * - `confirming`: from the first snapshots to the second.
 * - `rested`: after a wait for pending timers.
 */
export const PHASES = ['measured', 'new-chat', 'repeated', 'confirming', 'rested'] as const;
export type Phase = (typeof PHASES)[number];

export interface LeakSample {
  readonly phase: Phase;
  /** Cycles or messages since the phase began. */
  readonly step: number;
  readonly census: Census;
}

export type LeakFact =
  | { readonly type: 'leak-started'; readonly formatVersion: number; readonly plan: LeakPlan }
  /** `method` replaces the plan's. */
  | { readonly type: 'launched'; readonly resetReloads: boolean; readonly method?: LeakMethod }
  /** Measuring starts afresh. With `only`, a cycle is that one scenario. */
  | { readonly type: 'warmed-up'; readonly messagesInStep: number; readonly only?: string }
  | { readonly type: 'doing'; readonly activity: string }
  | { readonly type: 'playing'; readonly scenario: string }
  | { readonly type: 'skipped'; readonly scenario: string; readonly reason: string }
  | ({ readonly type: 'census' } & LeakSample)
  /** What grew over `steps` cycles or messages. The files are relative to the run's folder. */
  | {
      readonly type: 'growth';
      readonly steps: number;
      readonly growth: readonly HolderGrowth[];
      readonly files: readonly string[];
    }
  | ({ readonly type: 'baseline' } & BaselineFindings)
  | ({ readonly type: 'failed' } & Failure)
  | { readonly type: 'ended'; readonly how: 'finished' | 'interrupted' | 'aborted' };

export type LeakEvent = LeakFact & { readonly atMs: number };
