import { ChatrigError } from '../errors.ts';
import type { LeakEvent, LeakPlan, LeakSample, Phase } from './events.ts';

/** The events of one leak check, which are all that its verdict depends on. */
export class LeakLog {
  plan: LeakPlan;
  #events: LeakEvent[] = [];

  constructor(events: readonly LeakEvent[]) {
    const [first] = events;
    if (first?.type !== 'leak-started') {
      throw new ChatrigError('input', 'The log does not open with the start of a leak check.');
    }
    this.plan = first.plan;
    for (const event of events) this.add(event);
  }

  add(event: LeakEvent): void {
    if (event.type === 'launched') this.plan = { ...this.plan, ...event.method };
    if (event.type === 'warmed-up') {
      this.#events = this.#events.filter(({ type }) => !['warmed-up', 'census', 'growth'].includes(type));
    }
    this.#events.push(event);
  }

  all<Type extends LeakEvent['type']>(type: Type): Extract<LeakEvent, { type: Type }>[] {
    return this.#events.filter((event): event is Extract<LeakEvent, { type: Type }> => event.type === type);
  }

  samples(phase: Phase): LeakSample[] {
    return this.all('census').filter((sample) => sample.phase === phase);
  }

  get resetReloads(): boolean {
    return this.all('launched').some(({ resetReloads }) => resetReloads);
  }
}
