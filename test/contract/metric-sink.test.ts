import { join } from 'node:path';
import { describe } from 'vitest';
import { z } from 'zod';
import { readEventLog } from '../../src/adapters/run-files/event-log.ts';
import { JsonLinesSink } from '../../src/adapters/run-files/json-lines-sink.ts';
import { metricSinkContract } from '../../src/contracts.ts';
import { InMemorySink } from '../../src/fakes/in-memory-sink.ts';
import { aFolderWith } from '../support/machine.ts';

describe('the JSON Lines sink', () =>
  metricSinkContract(() => {
    const folder = aFolderWith();
    return {
      sink: new JsonLinesSink(join(folder, 'events.jsonl')),
      stored: () => readEventLog(folder, z.unknown()),
    };
  }));

describe('the in-memory sink', () =>
  metricSinkContract(() => {
    const sink = new InMemorySink();
    return { sink, stored: async () => sink.events };
  }));
