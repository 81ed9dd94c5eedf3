export { type MockLlm, type MockLlmOptions, startMockLlm } from './adapters/mock-server/start-mock-llm.ts';
export { ChatrigError, type ErrorCode } from './core/errors.ts';
export type { Exchange, ScriptedExchange, SideExchange, UnscriptedExchange } from './core/ports/llm.ts';
export { builtInScenarios } from './core/scenario/built-in/index.ts';
export type { ChatMessage, ChatRequest, DialectName } from './core/scenario/chat-request.ts';
export type { KeywordReply, SideRequestRule } from './core/scenario/reply-rules.ts';
export {
  type Chunk,
  type Fault,
  type Scenario,
  scenarioTag,
  type ToolCall,
  type Turn,
} from './core/scenario/scenario.ts';
export { ScenarioBuilder } from './core/scenario/scenario-builder.ts';
