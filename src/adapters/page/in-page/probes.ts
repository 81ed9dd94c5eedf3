// What single checks read of the page, or do to it.
import type { ChatLayout, ReplyOutline } from '../../../core/ports/instruments.ts';
import { isText, lineOf, parentOf, rootsIn, textIn } from './dom-tree.ts';
import { boxOf, messagesOf } from './messages.ts';
import { phraseFinder } from './phrase.ts';
import type { ReadSelectors } from './protocol.ts';
import { queryAll } from './query.ts';
import { isOnScreen, isRendered } from './visibility.ts';
import { visibleText } from './visible-text.ts';

const LIVE = '[aria-live], [role=status], [role=log], [role=alert], output';
/** How far from the input its own controls may lie. */
const COMPOSER_DEPTH = 5;

const tidy = (element: Element): string => visibleText([element]).replace(/\s+/g, ' ').trim();
const undoings: (() => void)[] = [];
let noted: string[] = [];

/** Until `endProbes`. */
function patch(target: object, name: string, value: unknown): void {
  const own = Object.getOwnPropertyDescriptor(target, name);
  Object.defineProperty(target, name, { value, configurable: true, writable: true });
  undoings.push(
    () => void (own ? Object.defineProperty(target, name, own) : Reflect.deleteProperty(target, name)),
  );
}

function numberOf(item: Element): number | undefined {
  const list = item.parentElement;
  const isDrawn =
    getComputedStyle(item).listStyleType !== 'none' || getComputedStyle(item, '::before').content !== 'none';
  if (list?.localName !== 'ol' || !isDrawn) return undefined;
  return (item as HTMLLIElement).value || (list as HTMLOListElement).start + [...list.children].indexOf(item);
}

export const probes = {
  readOutline(selectors: ReadSelectors): ReplyOutline {
    const messages = messagesOf(selectors);
    const reply = messages
      .slice(messages.findLastIndex(({ isQuestion }) => isQuestion) + 1)
      .map(({ element }) => element);
    const within = (element: Element): Element[] => {
      const line = lineOf(element);
      return line.slice(
        0,
        Math.max(
          0,
          line.findIndex((each) => reply.includes(each)),
        ),
      );
    };
    const all = (selector: string): Element[] =>
      queryAll(selector).filter((each) => within(each).length > 0 && isRendered(each));
    const spins = (element: Element): boolean =>
      element.matches('[role=progressbar], [aria-busy=true]') ||
      element
        .getAnimations()
        .some(
          ({ effect, playState }) =>
            playState === 'running' && effect?.getTiming().iterations === Number.POSITIVE_INFINITY,
        );
    return {
      items: all('li').map((item) => ({
        text: tidy(item),
        number: numberOf(item),
        depth: within(item).filter((each) => each.matches('ol, ul')).length,
      })),
      rows: all('tr').map((row) => [...row.children].map(tidy)),
      links: all('a').flatMap((link) => {
        const target = link.getAttribute('data-href') || link.getAttribute('href');
        return target && target !== '#' ? { text: tidy(link), target } : [];
      }),
      approveCount: selectors.approve ? all(selectors.approve).length : 0,
      spinnerCount: all('*').filter((each) => spins(each) && isOnScreen(each)).length,
    };
  },

  readLayout({ input }: ReadSelectors): ChatLayout {
    const box = queryAll(input).find(isRendered);
    const buttons = queryAll('button, [role=button]').filter(isRendered);
    const composer = lineOf(box ?? null)
      .slice(1, COMPOSER_DEPTH)
      .find((each) => buttons.some((button) => lineOf(button).includes(each)));
    const scrolls = (element: Element): boolean =>
      /auto|scroll/.test(getComputedStyle(element).overflowX) && element.scrollWidth > element.clientWidth;
    const isBeyond = (control: Element): boolean => {
      const { left, width } = control.getBoundingClientRect();
      return (
        (left + width / 2 < 0 || left + width / 2 > innerWidth) && !lineOf(control).slice(1).some(scrolls)
      );
    };
    const beside = buttons.filter((each) => composer && lineOf(each).includes(composer) && isBeyond(each));
    const clips = [document.body, document.documentElement].some((each) =>
      /hidden|clip/.test(getComputedStyle(each).overflowX),
    );
    return {
      windowWidthPx: innerWidth,
      pageWidthPx: clips ? innerWidth : document.documentElement.scrollWidth,
      outOfReach: [
        ...(box && !isBeyond(box) ? [] : ['the input']),
        ...beside.map((each) => each.ariaLabel || tidy(each) || 'a button beside the input'),
      ],
    };
  },

  /** The system's clipboard, which is the user's, is left alone. */
  noteCopies(): void {
    noted = [];
    const clipboard = {
      writeText: async (text: string) => void noted.push(text),
      write: async ([item]: ClipboardItem[]) =>
        void noted.push((await (await item?.getType('text/plain'))?.text()) ?? ''),
    };
    if (navigator.clipboard)
      for (const [name, method] of Object.entries(clipboard)) patch(navigator.clipboard, name, method);
    patch(document, 'execCommand', (command: string, ...rest: [boolean?, string?]) => {
      if (command !== 'copy') return Document.prototype.execCommand.call(document, command, ...rest);
      const clipboardData = new DataTransfer();
      const field = queryAll('textarea:focus, input:focus')[0] as HTMLTextAreaElement | undefined;
      const event = new ClipboardEvent('copy', {
        clipboardData,
        bubbles: true,
        cancelable: true,
        composed: true,
      });
      const isDefault = (field ?? getSelection()?.anchorNode?.parentElement ?? document).dispatchEvent(event);
      const selected = field?.value.slice(field.selectionStart, field.selectionEnd) || String(getSelection());
      return noted.push(isDefault ? selected : clipboardData.getData('text/plain')) > 0;
    });
  },

  /** As WAI-ARIA has it: a region tells what is added, or all if it is atomic, and holds that back while it is busy. */
  noteAnnouncements(): void {
    noted = [];
    const waiting = new Map<Element, string[]>();
    const observer = new MutationObserver((records) => {
      for (const { target, addedNodes, oldValue, type } of records) {
        const alerts = [...addedNodes].filter((node) => (node as Element).role === 'alert') as Element[];
        const region =
          alerts[0] ??
          lineOf(isText(target) ? parentOf(target) : (target as Element)).find((each) =>
            each.matches?.(LIVE),
          );
        if (type === 'attributes' || !region || region.ariaLive === 'off' || !isRendered(region)) continue;
        const changed = isText(target)
          ? [target.data.replace(oldValue ?? '', '')]
          : Array.from(addedNodes, textIn);
        waiting.set(region, [...(waiting.get(region) ?? []), ...changed]);
      }
      for (const [region, changes] of waiting) {
        if (
          lineOf(region).some(({ ariaBusy }) => ariaBusy === 'true') ||
          region.querySelector('[aria-busy=true]')
        )
          continue;
        waiting.delete(region);
        const isAtomic =
          region.ariaAtomic === 'true' ||
          (region.ariaAtomic === null && region.matches('[role=status], [role=alert], output'));
        const text = isAtomic ? textIn(region) : [...new Set(changes)].join('');
        if (text.trim() !== '') noted.push(text);
      }
    });
    for (const root of rootsIn())
      observer.observe(root, {
        subtree: true,
        childList: true,
        characterDataOldValue: true,
        attributeFilter: ['aria-busy'],
      });
    undoings.push(() => observer.disconnect());
    for (const { prototype } of [Element, Document])
      if ('ariaNotify' in prototype) patch(prototype, 'ariaNotify', (text: string) => void noted.push(text));
  },

  noted: (): string[] => noted,

  endProbes(): void {
    for (const undo of undoings.splice(0).reverse()) undo();
  },
};

let unmark: (() => void) | undefined;

/** Scrolls to the text, or else to the last message, and draws a frame around it. With no text, it takes both back. */
export function mark(selectors: ReadSelectors, text?: string): void {
  unmark?.();
  unmark = undefined;
  if (text === undefined) return;
  const messages = messagesOf(selectors).map(({ element }) => element);
  const [node] = (text && phraseFinder(messages.toReversed())(text)?.start) || [];
  const line = lineOf(
    (node && parentOf(node)) ??
      messages.findLast((each) => boxOf(each).height > 0) ??
      queryAll(selectors.input)[0] ??
      null,
  );
  const element = line.find((each) => !getComputedStyle(each).display.startsWith('inline'));
  if (!element) return;
  const offsets = line.map(({ scrollTop, scrollLeft }) => ({
    top: scrollTop,
    left: scrollLeft,
    behavior: 'instant' as const,
  }));
  element.scrollIntoView({ block: 'nearest', behavior: 'instant' });
  const { left, top, width, height } = boxOf(element);
  const frame = document.documentElement.appendChild(document.createElement('div'));
  frame.style.cssText = `position: fixed; z-index: 2147483647; pointer-events: none; outline: 3px solid #e5001c; outline-offset: 3px;
    left: ${left}px; top: ${top}px; width: ${width}px; height: ${height}px`;
  unmark = () => {
    frame.remove();
    for (const [index, each] of line.entries()) each.scrollTo(offsets[index]);
  };
}
