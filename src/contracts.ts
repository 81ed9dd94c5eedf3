export { clockContract } from './contracts/clock.contract.ts';
export { hostDriverContract } from './contracts/host-driver.contract.ts';
export type { HostTraits, HostUnderTest } from './contracts/host-trial.ts';
export { type LlmUnderTest, llmContract } from './contracts/llm.contract.ts';
export { metricSinkContract, type SinkUnderTest } from './contracts/metric-sink.contract.ts';
export { stepCompilerContract } from './contracts/step-compiler.contract.ts';
export { webviewChannelContract } from './contracts/webview-channel.contract.ts';
