export interface Plant {
  /** After each timer and frame callback, the main thread works on for this share of the time that it took. */
  readonly share?: number;
  /** Only while this scenario plays. */
  readonly scenario?: string;
  /** Calls of a function that does next to nothing, after each callback. */
  readonly cheapCalls?: number;
}

/** Runs in VS Code's window, before its own code. */
export function plantInPage({ share = 0, scenario, cheapCalls = 0 }: Plant): void {
  let isOn = scenario === undefined;
  let owedMs = 0;
  let total = 0;
  const addOne = (value: number): number => (value + 1) % 1000;
  function plantedWork(tookMs: number): void {
    for (let call = 0; call < cheapCalls; call += 1) total = addOne(total);
    // The time goes into a built-in, where counts do not see it.
    // The page's clock is coarse, so what one callback overpays the next is spared.
    owedMs += isOn ? share * tookMs : 0;
    const startMs = performance.now();
    let spentMs = 0;
    while (spentMs < owedMs) spentMs = performance.now() - startMs;
    owedMs -= spentMs;
  }
  for (const name of ['setTimeout', 'setInterval', 'requestAnimationFrame']) {
    const schedule = Reflect.get(globalThis, name) as (...given: unknown[]) => unknown;
    Reflect.set(globalThis, name, (callback: (...given: unknown[]) => void, ...rest: unknown[]) =>
      schedule(
        (...given: unknown[]) => {
          const startMs = performance.now();
          callback(...given);
          plantedWork(performance.now() - startMs);
        },
        ...rest,
      ),
    );
  }
  const noteScenario = ({ key }: KeyboardEvent): void => {
    const typed = key === 'Enter' ? document.querySelector('.interactive-input-part')?.textContent : '';
    if (scenario !== undefined && typed?.includes('[scenario:'))
      isOn = typed.includes(`[scenario:${scenario}`);
  };
  addEventListener('keydown', noteScenario, true);
}
