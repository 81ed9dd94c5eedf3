import { join } from 'node:path';
import { describe } from 'vitest';
import { JsonLinesSink, readJsonLines } from '../../src/adapters/run-files/json-lines.ts';
import { metricSinkContract } from '../../src/contracts.ts';
import { InMemorySink } from '../../src/fakes/in-memory-sink.ts';
import { aFolderWith } from '../support/machine.ts';

describe('the JSON Lines sink', () =>
  metricSinkContract(() => {
    const folder = aFolderWith();
    return {
      sink: new JsonLinesSink(join(folder, 'events.jsonl')),
      stored: () =>
        readJsonLines(join(folder, 'events.jsonl'), (line) => line, { hint: '', mayBeCutShort: true }),
    };
  }));

describe('the in-memory sink', () =>
  metricSinkContract(() => {
    const sink = new InMemorySink();
    return { sink, stored: async () => sink.events };
  }));
