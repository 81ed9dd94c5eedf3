import type { KeptFile } from '../ports/ui.ts';

/** `failed`: the UI or the plan is at fault. `error`: the host could not be tested. */
export type E2eStatus = 'passed' | 'failed' | 'error';

export interface StepOutcome {
  readonly description: string;
  readonly status: E2eStatus | 'skipped';
  readonly durationMs: number;
  /** Where its commands came from, when generating. */
  readonly origin?: 'grammar' | 'model' | 'plan';
}

export interface E2eProblem {
  readonly message: string;
  readonly hint?: string;
  /** What the dialogs that were open said. */
  readonly dialogs?: readonly string[];
  /** The last lines that a failing host wrote. */
  readonly log?: string;
  readonly evidence?: readonly KeptFile[];
}

export interface ScenarioOutcome {
  readonly name: string;
  readonly title: string;
  readonly status: E2eStatus;
  readonly durationMs: number;
  readonly steps: readonly StepOutcome[];
  readonly warnings: readonly string[];
  readonly problem?: E2eProblem;
}

export interface E2eResults {
  /** `passed` only if every scenario ran and passed. `error` also stands for an interruption. */
  readonly status: E2eStatus;
  readonly scenarios: readonly ScenarioOutcome[];
  /** The run was stopped, and the scenarios are those that ended before. */
  readonly interrupted: boolean;
}

/** Progress, as it happens. */
export type E2eEvent =
  | { readonly type: 'scenario-started'; readonly name: string; readonly title: string }
  | { readonly type: 'step-ended'; readonly index: number; readonly step: StepOutcome }
  | { readonly type: 'warning'; readonly message: string }
  | { readonly type: 'scenario-ended'; readonly outcome: ScenarioOutcome };
