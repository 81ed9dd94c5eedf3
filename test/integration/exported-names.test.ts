import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { packagePath } from '../../src/adapters/system/package-path.ts';
import { readJson } from '../support/machine.ts';

/** Users depend on each of these. A name may be added here, and never removed. */
const EXPORTED = {
  '.': {
    values:
      'ChatrigError ScenarioBuilder bench bisect builtInChecks builtInScenarios check checkLeaks compareResults defineCheck generateE2e launchHost mergeShards replayE2e reportRun resumeBench resumeBisect scenarioTag startMockLlm',
    types: `BenchEvent BenchOptions BenchResults Build BuildOptions BuildSpec ChatMessage ChatRequest Chunk Clock
      CompareOptions DialectName ErrorCode Exchange Fault Host HostDriver KeywordReply LaunchHostOptions
      LaunchOptions LaunchedHost LeakEvent LeakOptions LeakResults Llm LlmSession MetricId MetricSink MockLlm
      MockLlmOptions Reading Readings ReplyEvent ReplyRules Scenario ScriptedExchange Settings SideExchange
      SideRequestRule ToolCall Turn UnscriptedExchange UserAction E2eEvent E2eResults GenerateE2eOptions ReplayE2eOptions
      ScenarioOutcome Snapshot StepCompiler StepRequest Ui UiElement UiSnapshot BenchRequest GenerateE2eRequest
      LaunchHostRequest LeakRequest MergeOptions ReplayE2eRequest ReportOptions ResumeOptions
      BisectRequest BisectResults Answer ChatUser ChatView Check CheckEvent CheckOutcome CheckRequest CheckResults Judgement Problem User`,
  },
  './fakes': {
    values: 'FakeHostDriver InMemoryLlm InMemorySink ScriptedStepCompiler VirtualClock',
    types: 'FakeHostOptions',
  },
  './contracts': {
    values:
      'clockContract hostDriverContract llmContract metricSinkContract stepCompilerContract webviewChannelContract',
    types: 'HostTraits HostUnderTest LlmUnderTest SinkUnderTest',
  },
  './playwright': { values: 'expect test', types: 'Chatrig ChatrigFixtures ChatrigOptions' },
  './webview': {
    values: 'createInMemoryWebview launchVsCode runExtensionTests',
    types: `ExtensionTestsOptions InMemoryWebviewDriver RelayOptions TrafficEntry VsCodeWindow VsCodeWindowOptions
      WebviewChannel WebviewDriver WebviewEnd WebviewLink WebviewOptions`,
  },
  './webview/client': { values: 'connectToHost', types: 'HostApi MessageOf' },
};

const entryPoints = Object.entries(readJson(packagePath('package.json')).exports).filter(
  ([, { types }]) => types,
);
const sorted = (names) => [...new Set(names.match(/\w+/g))].sort();

it('the package has these entry points and no other', () => {
  expect(entryPoints.map(([name]) => name)).toEqual(Object.keys(EXPORTED));
});

it.each(entryPoints)('the entry point %s exports its promised names and no other', async (name, files) => {
  const { values, types } = EXPORTED[name];
  const path = packagePath(files.default.replace('dist', 'src').replace(/js$/, 'ts'));
  expect(Object.keys(await import(path)).sort()).toEqual(sorted(values));
  const source = readFileSync(path, 'utf8');
  expect(source).not.toMatch(/^export (type )?\*/m);
  const declared = [...source.matchAll(/^export (?:type )?\{([^}]*)\}|^export (?:async )?\w+ (\w+)/gm)];
  const names = declared.map(([, list, single]) => list ?? single).join(' ');
  expect(sorted(names.replace(/\btype\b/g, ''))).toEqual(sorted(`${values} ${types}`));
});
