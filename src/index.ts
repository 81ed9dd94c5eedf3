import type { LaunchedHost } from './adapters/library/launch-host.ts';
import type {
  BenchRequest,
  BisectRequest,
  CheckRequest,
  CompareOptions,
  GenerateE2eRequest,
  LaunchHostRequest,
  LeakRequest,
  MergeOptions,
  ReplayE2eRequest,
  ReportOptions,
  ResumeOptions,
} from './adapters/library/requests.ts';
import { masked, throwMasked } from './adapters/system/secrets.ts';
import type { BenchResults } from './core/bench/results/bench-results.ts';
import type { BisectResults } from './core/bisect/bisect-results.ts';
import type { CheckResults } from './core/check/check-results.ts';
import type { E2eResults } from './core/e2e/outcome.ts';
import type { LeakResults } from './core/leak/leak-results.ts';

export type { BuildOptions, BuildSpec } from './adapters/library/request-parts.ts';
export type {
  BenchOptions,
  GenerateE2eOptions,
  LaunchHostOptions,
  LeakOptions,
  ReplayE2eOptions,
} from './adapters/library/requests.ts';
export { type MockLlm, type MockLlmOptions, startMockLlm } from './adapters/library/start-mock-llm.ts';
export type { BenchEvent } from './core/bench/events.ts';
export type { Answer } from './core/check/answer.ts';
export { builtInChecks } from './core/check/built-in/index.ts';
export { type Check, defineCheck, type Judgement, type Problem } from './core/check/check.ts';
export type { CheckEvent, CheckOutcome } from './core/check/check-results.ts';
export type { User } from './core/check/user.ts';
export type { E2eEvent, ScenarioOutcome } from './core/e2e/outcome.ts';
export { AppDied, ChatrigError, type ErrorCode } from './core/errors.ts';
export type { LeakEvent } from './core/leak/events.ts';
export type { MetricId } from './core/metrics/catalogue.ts';
export type { Reading, Readings } from './core/metrics/readings.ts';
export type { Build, Settings } from './core/ports/build.ts';
export type { Chat, ChatAction, ChatView, ShownChat } from './core/ports/chat.ts';
export type { Clock } from './core/ports/clock.ts';
export type { Host, HostDriver, LaunchOptions } from './core/ports/host-driver.ts';
export type {
  Exchange,
  Llm,
  LlmSession,
  ScriptedExchange,
  SideExchange,
  UnscriptedExchange,
} from './core/ports/llm.ts';
export type { MetricSink } from './core/ports/metric-sink.ts';
export type { StepCompiler, StepRequest } from './core/ports/step-compiler.ts';
export type { ReplyEvent } from './core/responder/reply.ts';
export { builtInScenarios } from './core/scenario/built-in/index.ts';
export type { ChatMessage, ChatRequest, DialectName } from './core/scenario/chat-request.ts';
export type { KeywordReply, ReplyRules, SideRequestRule } from './core/scenario/reply-rules.ts';
export {
  type Chunk,
  type Fault,
  type Scenario,
  scenarioTag,
  type ToolCall,
  type Turn,
} from './core/scenario/scenario.ts';
export { ScenarioBuilder } from './core/scenario/scenario-builder.ts';
export type { UserAction } from './core/scenario/user-actions.ts';
export type {
  BenchRequest,
  BenchResults,
  BisectRequest,
  BisectResults,
  CheckRequest,
  CheckResults,
  CompareOptions,
  E2eResults,
  GenerateE2eRequest,
  LaunchedHost,
  LaunchHostRequest,
  LeakRequest,
  LeakResults,
  MergeOptions,
  ReplayE2eRequest,
  ReportOptions,
  ResumeOptions,
};

// Each use case is imported when it is used, so that a scenario module or a test of the mock loads quickly.

/** Plays checks of behaviour on a build. A check that fails is a verdict, not an error. */
export async function check(options: CheckRequest): Promise<CheckResults> {
  return (await import('./adapters/library/check-behaviour.ts'))
    .checkBehaviour(options)
    .then(masked, throwMasked);
}

/** Measures a build, and compares it with a baseline if there is one. A regression is a verdict, not an error. */
export async function bench(options: BenchRequest): Promise<BenchResults> {
  return (await import('./adapters/library/bench/start-bench.ts'))
    .startBench(options)
    .then(masked, throwMasked);
}

/** Goes on with the run in a folder. Options win over the run's own, if they change nothing that was measured. */
export async function resumeBench(folder: string, options: ResumeOptions = {}): Promise<BenchResults> {
  return (await import('./adapters/library/bench/resume-bench.ts'))
    .resumeBench(folder, options)
    .then(masked, throwMasked);
}

/** Finds the first commit of the working folder's repository that has a regression. */
export async function bisect(options: BisectRequest): Promise<BisectResults> {
  return (await import('./adapters/library/bisect.ts')).startBisect(options).then(masked, throwMasked);
}

/** Goes on with the bisection in a folder, from the working folder that it was started in. */
export async function resumeBisect(
  folder: string,
  options: Partial<BisectRequest> = {},
): Promise<BisectResults> {
  return (await import('./adapters/library/bisect.ts'))
    .resumeBisect(folder, options)
    .then(masked, throwMasked);
}

/** Joins the folders of a run's shards into one verdict. */
export async function mergeShards(
  folders: readonly string[],
  options: MergeOptions = {},
): Promise<BenchResults> {
  return (await import('./adapters/library/stored-runs.ts'))
    .mergeRuns(folders, options)
    .then(masked, throwMasked);
}

/** Writes the reports of a run of `bench`, `check` or `checkLeaks` again, from its events. */
export async function reportRun(
  folder: string,
  options: ReportOptions = {},
): Promise<BenchResults | LeakResults | CheckResults> {
  return (await import('./adapters/library/stored-runs.ts'))
    .reportRun(folder, options)
    .then(masked, throwMasked);
}

/** Judges two saved results, each a file or a run's folder. */
export async function compareResults(
  baselinePath: string,
  testPath: string,
  options: CompareOptions = {},
): Promise<BenchResults> {
  return (await import('./adapters/library/stored-runs.ts'))
    .compareResults(baselinePath, testPath, options)
    .then(masked, throwMasked);
}

/** Checks a build for leaks, and names what leaks. */
export async function checkLeaks(options: LeakRequest): Promise<LeakResults> {
  return (await import('./adapters/library/check-leaks.ts')).checkLeaks(options).then(masked, throwMasked);
}

/** Compiles a folder's plain-English scenarios against the live UI, and writes their plans beside them. */
export async function generateE2e(options: GenerateE2eRequest): Promise<E2eResults> {
  return (await import('./adapters/library/e2e.ts')).generateE2e(options).then(masked, throwMasked);
}

/** Replays a folder's plans, with no model. A step that fails is an outcome, not an error. */
export async function replayE2e(options: ReplayE2eRequest): Promise<E2eResults> {
  return (await import('./adapters/library/e2e.ts')).replayE2e(options).then(masked, throwMasked);
}

/** Starts a build, installing it if need be, with the mock behind its chat. */
export async function launchHost(options: LaunchHostRequest): Promise<LaunchedHost> {
  return (await import('./adapters/library/launch-host.ts')).launchHost(options).then(masked, throwMasked);
}
