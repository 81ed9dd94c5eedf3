import type { Span } from '../../../core/ports/instruments.ts';

const LONG_FRAME = 'long-animation-frame';

/**
 * Collects long animation frames until the returned function is called, which gives nothing where they
 * cannot be known. Chromium tells every frame of a process of its long tasks, but only the outermost
 * of its long frames, and a webview's page is never that one.
 */
export function watchLongFrames(): (sawLongTasks: boolean) => Span[] | undefined {
  if (!PerformanceObserver.supportedEntryTypes.includes(LONG_FRAME)) return () => undefined;
  let outer = window;
  // Not by `parent`, which VS Code replaces in a webview. Under another origin there is no `frameElement`.
  while (outer.frameElement?.ownerDocument.defaultView) outer = outer.frameElement.ownerDocument.defaultView;
  const offsetMs = outer.performance.timeOrigin - performance.timeOrigin;
  const frames: Span[] = [];
  const keep = (entries: readonly PerformanceEntry[]): void => {
    for (const { startTime, duration } of entries)
      frames.push({ startMs: startTime + offsetMs, endMs: startTime + offsetMs + duration });
  };
  const observer = new outer.PerformanceObserver((list) => keep(list.getEntries()));
  observer.observe({ entryTypes: [LONG_FRAME] });
  return (sawLongTasks) => {
    keep(observer.takeRecords());
    observer.disconnect();
    // Each long task lies in a long frame, so these went to a parent that is out of reach.
    return outer !== outer.top && sawLongTasks && frames.length === 0 ? undefined : frames;
  };
}
