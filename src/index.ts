import type { ResumeOptions } from './adapters/library/bench/resume-bench.ts';
import type { BenchRequest } from './adapters/library/bench/start-bench.ts';
import type { BisectRequest } from './adapters/library/bisect.ts';
import type { CheckRequest } from './adapters/library/check.ts';
import type { DoctorFindings, DoctorRequest } from './adapters/library/doctor.ts';
import type { GenerateE2eRequest, ReplayE2eRequest } from './adapters/library/e2e.ts';
import type { ExploreRequest } from './adapters/library/explore.ts';
import type { InitFindings, InitRequest } from './adapters/library/init/init.ts';
import type { LaunchedHost, LaunchHostRequest } from './adapters/library/launch-host.ts';
import type { LeakRequest } from './adapters/library/leak.ts';
import type { CompareOptions, MergeOptions, ReportOptions } from './adapters/library/stored-runs.ts';
import { masked, throwMasked } from './adapters/system/secrets.ts';

export type { BuildOptions, BuildSpec } from './adapters/config/app-schema.ts';
export { type MockLlm, type MockLlmOptions, startMockLlm } from './adapters/library/start-mock-llm.ts';
export type { BenchEvent } from './core/bench/events.ts';
export type { BenchResults } from './core/bench/results/bench-results.ts';
export type { BisectResults } from './core/bisect/bisect-results.ts';
export { type Check, defineCheck } from './core/check/check.ts';
export type { CheckOutcome, CheckResults } from './core/check/check-results.ts';
export type { CheckEvent } from './core/check/events.ts';
export type { Answer } from './core/conversation/answer.ts';
export type { Judgement, Problem } from './core/conversation/problem.ts';
export type { User } from './core/conversation/user.ts';
export type { E2eEvent, E2eResults, ScenarioOutcome } from './core/e2e/outcome.ts';
export { AppDied, ChatrigError, type ErrorCode } from './core/errors.ts';
export type { ExploreEvent, ExploreFinding, ExploreResults } from './core/explore/events.ts';
export type { LeakEvent } from './core/leak/events.ts';
export type { LeakResults } from './core/leak/leak-results.ts';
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
export type { ChatMessage, ChatRequest, DialectName } from './core/scenario/chat-request.ts';
export type { KeywordReply, ReplyRules, SideRequestRule } from './core/scenario/reply-rules.ts';
export type {
  Chunk,
  Fault,
  Quirk,
  Scenario,
  ThinkingForm,
  ToolCall,
  Turn,
} from './core/scenario/scenario.ts';
export { QUIRKS, THINKING_FORMS } from './core/scenario/scenario.ts';
export { ScenarioBuilder } from './core/scenario/scenario-builder.ts';
export type { UserAction } from './core/scenario/user-actions.ts';
export type {
  BenchRequest,
  BisectRequest,
  CheckRequest,
  CompareOptions,
  DoctorFindings,
  DoctorRequest,
  ExploreRequest,
  GenerateE2eRequest,
  InitFindings,
  InitRequest,
  LaunchedHost,
  LaunchHostRequest,
  LeakRequest,
  MergeOptions,
  ReplayE2eRequest,
  ReportOptions,
  ResumeOptions,
};

/** A use case is imported when it is used, so that a scenario module or a test of the mock loads quickly. */
function call<Module, Result>(
  module: Promise<Module>,
  work: (it: Module) => Promise<Result>,
): Promise<Result> {
  return module.then(work).then(masked, throwMasked);
}

/** Plays checks of behaviour on a build. A check that fails is a verdict, not an error. */
export const check = (options: CheckRequest) =>
  call(import('./adapters/library/check.ts'), (it) => it.check(options));

/** Plays made-up sequences of actions on a build, and shrinks those that break a rule. A finding is a verdict, not an error. */
export const explore = (options: ExploreRequest) =>
  call(import('./adapters/library/explore.ts'), (it) => it.explore(options));

/** Measures a build, and compares it with a baseline if there is one. A regression is a verdict, not an error. */
export const bench = (options: BenchRequest) =>
  call(import('./adapters/library/bench/start-bench.ts'), (it) => it.startBench(options));

/** Goes on with the run in a folder. Options win over the run's own, if they change nothing that was measured. */
export const resumeBench = (folder: string, options: ResumeOptions = {}) =>
  call(import('./adapters/library/bench/resume-bench.ts'), (it) => it.resumeBench(folder, options));

/** Finds the first commit of the working folder's repository that has a regression. */
export const bisect = (options: BisectRequest) =>
  call(import('./adapters/library/bisect.ts'), (it) => it.startBisect(options));

/** Goes on with the bisection in a folder, from the working folder that it was started in. */
export const resumeBisect = (folder: string, options: Partial<BisectRequest> = {}) =>
  call(import('./adapters/library/bisect.ts'), (it) => it.resumeBisect(folder, options));

/** Joins the folders of a run's shards into one verdict. */
export const mergeShards = (folders: readonly string[], options: MergeOptions = {}) =>
  call(import('./adapters/library/stored-runs.ts'), (it) => it.mergeRuns(folders, options));

/** Writes the reports of a run again, from its events. */
export const reportRun = (folder: string, options: ReportOptions = {}) =>
  call(import('./adapters/library/stored-runs.ts'), (it) => it.reportRun(folder, options));

/** Judges two saved results, each a file or a run's folder. */
export const compareResults = (baseline: string, test: string, options: CompareOptions = {}) =>
  call(import('./adapters/library/stored-runs.ts'), (it) => it.compareResults(baseline, test, options));

/** Checks a build for leaks, and names what leaks. */
export const checkLeaks = (options: LeakRequest) =>
  call(import('./adapters/library/leak.ts'), (it) => it.checkLeaks(options));

/** Compiles a folder's plain-English scenarios against the live UI, and writes their plans beside them. */
export const generateE2e = (options: GenerateE2eRequest) =>
  call(import('./adapters/library/e2e.ts'), (it) => it.generateE2e(options));

/** Replays a folder's plans, with no model. A step that fails is an outcome, not an error. */
export const replayE2e = (options: ReplayE2eRequest) =>
  call(import('./adapters/library/e2e.ts'), (it) => it.replayE2e(options));

/** Starts a build, installing it if need be, with the mock behind its chat. */
export const launchHost = (options: LaunchHostRequest) =>
  call(import('./adapters/library/launch-host.ts'), (it) => it.launchHost(options));

/** Writes a config, with selectors proposed from the live chat, and tries it. */
export const init = (options: InitRequest = {}) =>
  call(import('./adapters/library/init/init.ts'), (it) => it.init(options));

/** Launches a build, sends one message, and says what can be measured. */
export const doctor = (options: DoctorRequest) =>
  call(import('./adapters/library/doctor.ts'), (it) => it.doctor(options));
