// Each function here is sent to the page as text, so it can use nothing from outside itself.

/** The nodes of this frame's document, with those in open shadow roots. */
export function countAttachedNodes(): number {
  let count = 0;
  const roots: Node[] = [document];
  for (const root of roots) {
    const nodes = document.createNodeIterator(root);
    for (let node = nodes.nextNode(); node; node = nodes.nextNode()) {
      count += 1;
      const { shadowRoot } = node as Element;
      if (shadowRoot) roots.push(shadowRoot);
    }
  }
  return count;
}

/**
 * The children of `head`, `body` and open shadow roots that show no text, each as its tag, first class
 * and parent. A component brings some along, so those that a shadow root had at first sight are left out.
 */
export function blankElements(): string[] {
  const page = globalThis as { __chatrigBlankAtFirstSight?: WeakMap<ShadowRoot, number> };
  page.__chatrigBlankAtFirstSight ??= new WeakMap();
  const atFirstSight = page.__chatrigBlankAtFirstSight;
  const rootsIn = (top: Element | Document | ShadowRoot): ShadowRoot[] =>
    [top as Element, ...top.querySelectorAll('*')].flatMap(({ shadowRoot }) =>
      shadowRoot ? [shadowRoot, ...rootsIn(shadowRoot)] : [],
    );
  const hasText = (element: Element): boolean =>
    Boolean(element.textContent?.trim()) ||
    rootsIn(element).some((root) => [...root.children].some((child) => !isBlank(child)));
  const isBlank = (element: Element): boolean => !element.checkVisibility() || !hasText(element);
  const gained = rootsIn(document).flatMap((root) => {
    const blank = [...root.children].filter(isBlank);
    if (!atFirstSight.has(root)) atFirstSight.set(root, blank.length);
    return blank.slice(atFirstSight.get(root));
  });
  return [...[...document.querySelectorAll('head > *, body > *')].filter(isBlank), ...gained].map(
    (element) => {
      const firstClass = element.getAttribute('class')?.trim().split(/\s/)[0];
      const parent = element.parentElement ?? (element.parentNode as ShadowRoot).host;
      return `<${element.localName}${firstClass ? `.${firstClass}` : ''}> in <${parent.localName}>`;
    },
  );
}

/** What this frame's origin has stored, in bytes. A sandboxed frame may store nothing. */
export async function storageUse(): Promise<
  { origin: string; local: number; session: number; databases?: number } | undefined
> {
  // Chromium counts a character as two bytes against the quota.
  const sizeOf = (storage: Storage): number =>
    Object.entries(storage).reduce(
      (bytes, [key, value]) => bytes + 2 * (key.length + String(value).length),
      0,
    );
  try {
    const [local, session] = [sizeOf(localStorage), sizeOf(sessionStorage)];
    const databases = (await navigator.storage?.estimate())?.usage;
    return { origin, local, session, databases };
  } catch {
    return undefined;
  }
}
