interface TaskScheduler {
  postTask(task: () => void, options: { priority: 'user-blocking' }): Promise<void>;
}

const AHEAD_OF_THE_APP = { priority: 'user-blocking' } as const;

/**
 * Runs a task as soon as the next frame is painted. Its priority puts it ahead of the app's own
 * tasks, so the DOM that it sees is the one on screen, with styles and layout already clean.
 */
export function afterNextFrame(task: () => void): void {
  const { scheduler } = globalThis as unknown as { scheduler: TaskScheduler };
  requestAnimationFrame(() => void scheduler.postTask(task, AHEAD_OF_THE_APP));
}
