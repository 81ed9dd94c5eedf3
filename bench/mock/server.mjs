// Serves one reply of numbered chunks from the built chatrig or from its peer, in a process of its own.
const [product, countText, gapText] = process.argv.slice(2);
const gapMs = Number(gapText);
const chunks = Array.from(
  { length: Number(countText) },
  (_item, index) => `${String(index).padStart(6, '0')} `,
);

if (product === 'chatrig') {
  /** @type {typeof import('../../src/index.ts')} */
  const { ScenarioBuilder, startMockLlm } = await import(
    new URL('../../dist/index.js', import.meta.url).href
  );
  const { url } = await startMockLlm({
    scenarios: [new ScenarioBuilder('bench').stream(chunks, gapMs).build()],
    endGapMs: 0,
  });
  process.send?.(url);
} else {
  const { LLMock } = await import('@copilotkit/aimock');
  const peer = new LLMock({ port: 0, host: '127.0.0.1' });
  peer.onMessage('bench', { content: chunks.join('') }, { latency: gapMs, chunkSize: chunks[0]?.length });
  process.send?.(await peer.start());
}
process.on('disconnect', () => process.exit());
