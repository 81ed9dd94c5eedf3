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

/** The children of `head` and `body` that show no text, each as its tag, first class and parent. */
export function blankElements(): string[] {
  return [...document.querySelectorAll('head > *, body > *')]
    .filter((element) => !element.checkVisibility() || !element.textContent?.trim())
    .map((element) => {
      const firstClass = element.getAttribute('class')?.trim().split(/\s/)[0];
      return `<${element.localName}${firstClass ? `.${firstClass}` : ''}> in <${element.parentElement?.localName}>`;
    });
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
