/** Where a run's events go, in order. An event is never changed or removed. */
export interface MetricSink<Event> {
  /** Once this resolves, the event survives the death of the process. Rejects after `close`. */
  append(event: Event): Promise<void>;
  /** Safe to call twice. */
  close(): Promise<void>;
}
