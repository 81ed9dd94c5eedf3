import { PbfWriter } from 'pbf';
import { BUFFER_KB, TIMELINE_CATEGORIES } from './tracing.ts';

/** The thread's CPU clock costs a system call, so a sample's trace reads it at most this often. */
export const THREAD_CLOCK_STEP_US = 500;

/** A mark is known by its name, so it can be found in a trace that has no arguments. */
const CATEGORIES = [...TIMELINE_CATEGORIES, 'blink.user_timing'];

/** The fields of a protocol buffer message, each with its number. */
type Fields = readonly (readonly [number, string | number | boolean | Fields])[];

/**
 * A sample's trace, as Perfetto's `TraceConfig` in base64. Writing each event's arguments and thread
 * time is most of what a trace costs the page, and DevTools' own options cannot leave those out.
 * The field numbers are those of `protos/perfetto/config` in Perfetto.
 */
export function sampleTraceConfig({ withArguments }: { withArguments: boolean }): string {
  const chromeConfig: Fields = [
    [1, JSON.stringify({ included_categories: CATEGORIES, excluded_categories: ['*'] })], // trace_config
    [3, true], // convert_to_legacy_json
    [5, 'traceEvents'], // json_agent_label_filter, without which all events come as one
  ];
  const trackEventConfig: Fields = [
    [1, '*'], // disabled_categories
    ...CATEGORIES.map((category) => [2, category] as const), // enabled_categories
    [6, 1_000], // timestamp_unit_multiplier
    [7, !withArguments], // filter_debug_annotations
    [8, true], // enable_thread_time_sampling
    [10, 1_000 * THREAD_CLOCK_STEP_US], // thread_time_subsampling_ns
  ];
  const source: Fields = [
    [1, 'track_event'], // name
    [101, chromeConfig],
    [113, trackEventConfig],
  ];
  const buffer: Fields = [
    [1, BUFFER_KB], // size_kb
    [4, 2], // fill_policy: DISCARD
  ];
  const writer = new PbfWriter();
  write(
    [
      [1, buffer], // buffers
      [2, [[1, source]]], // data_sources, config
    ],
    writer,
  );
  return Buffer.from(writer.finish()).toString('base64');
}

function write(fields: Fields, writer: PbfWriter): void {
  for (const [number, value] of fields) {
    if (typeof value === 'string') writer.writeStringField(number, value);
    else if (typeof value === 'object') writer.writeMessage(number, write, value);
    else writer.writeVarintField(number, Number(value));
  }
}
