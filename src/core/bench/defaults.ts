export const DEFAULT_MAX_RUNS = 40;
export const DEFAULT_BUDGET_MS = 600_000;
export const DEFAULT_THRESHOLD = 0.2;
export const RUNS_WITHOUT_BASELINE = 5;
