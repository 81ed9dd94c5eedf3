import { EventLog } from '../events.ts';
import type { LeakEvent, LeakSample, Phase } from './events.ts';

export class LeakLog extends EventLog<LeakEvent> {
  override add(event: LeakEvent): void {
    if (event.type === 'launched') this.plan = { ...this.plan, ...event.method };
    if (event.type === 'warmed-up')
      this.events = this.events.filter(({ type }) => !['warmed-up', 'census', 'growth'].includes(type));
    super.add(event);
  }

  samples(phase: Phase): LeakSample[] {
    return this.all('census').filter((sample) => sample.phase === phase);
  }

  get resetReloads(): boolean {
    return this.all('launched').some(({ resetReloads }) => resetReloads);
  }
}
