import type { PhrasePlace } from '../../../core/ports/chat.ts';
import { childrenOf, isText, lineOf, mayShowText, parentOf } from './dom-tree.ts';
import { isRendered, isWithinReach } from './visibility.ts';

/** A box that is lower than this is a row or a block in the conversation, and not its view. */
const MIN_VIEW_PX = 200;
const MIN_ALPHA = 0.1;
/** Far below what is comfortable: such text is not there for a reader. */
const MIN_CONTRAST = 1.25;
const MAX_BAR_PX = 20;
const MIN_FONT_PX = 4;
const MIN_TURN_PX = 8;

export interface Phrase {
  readonly start: readonly [Text, number];
  readonly end: readonly [Text, number];
}

function textNodesIn(node: Node): Text[] {
  if (isText(node)) return [node];
  return mayShowText(node) && isRendered(node) ? Array.from(childrenOf(node)).flatMap(textNodesIn) : [];
}

/** Finds phrases in the replies, or else anywhere but in the copies that are there for screen readers. */
export function phraseFinder(replies: readonly Element[]): (phrase: string) => Phrase | undefined {
  const inReplies = replies.flatMap(textNodesIn);
  let inPage: Text[] | undefined;
  return (phrase) => {
    const [found] = placesAmong(inReplies, phrase);
    if (found) return found;
    inPage ??= textNodesIn(document.body);
    return placesAmong(inPage, phrase).find(({ start }) => isWithinReach(elementOf(start[0])));
  };
}

const elementOf = (node: Text): Element => parentOf(node) ?? document.body;

function placesAmong(nodes: readonly Text[], phrase: string): Phrase[] {
  const text = nodes
    .map(({ data }) => data)
    .join('')
    .replace(/\s/g, ' ');
  const pointAt = (index: number): [Text, number] => {
    let left = index;
    const node = nodes.find(({ length }) => {
      if (left < length) return true;
      left -= length;
      return false;
    });
    return [node as Text, left];
  };
  const found: Phrase[] = [];
  for (let at = text.indexOf(phrase); at >= 0; at = text.indexOf(phrase, at + 1)) {
    const [last, offset] = pointAt(at + phrase.length - 1);
    found.push({ start: pointAt(at), end: [last, offset + 1] });
  }
  return found;
}

/** Where its last letter is, and what keeps a reader from seeing it there. */
export function sightOf({ end: [node, offset] }: Phrase): PhraseSight {
  const range = node.ownerDocument.createRange();
  range.setStart(node, offset - 1);
  range.setEnd(node, offset);
  const line = lineOf(elementOf(node));
  const offsetOf = (element: Element): DOMRect =>
    element.ownerDocument.defaultView?.frameElement && element.ownerDocument !== document
      ? (element.ownerDocument.defaultView.frameElement as Element).getBoundingClientRect()
      : new DOMRect();
  const placed = (box: DOMRect, element: Element): DOMRect =>
    new DOMRect(box.x + offsetOf(element).x, box.y + offsetOf(element).y, box.width, box.height);
  const letter = placed(range.getBoundingClientRect(), elementOf(node));
  const [x, y] = [letter.x + letter.width / 2, letter.y + letter.height / 2];

  const boxes = line
    .filter((at) => {
      const { overflow, display } = getComputedStyle(at);
      return overflow !== 'visible' && !/^(contents|inline)$/.test(display) && !at.matches('html, body');
    })
    .map((at) => placed(at.getBoundingClientRect(), at));
  boxes.push(new DOMRect(0, 0, innerWidth, innerHeight));
  // A row may be as tall as a view, but then reaches out of it.
  const view = boxes.reduceRight((outer, box) =>
    box.height >= MIN_VIEW_PX && box.top >= outer.top - 1 && box.bottom <= outer.bottom + 1 ? box : outer,
  );
  const inner = boxes.slice(0, boxes.indexOf(view));
  const hider = inner.find((box) => !holds(box, x, y));
  const isInView = boxes.every((box) => holds(box, x, y));
  const cover = isInView ? coverOf(line, x, y) : undefined;
  const isBehindScrollbar =
    hider !== undefined &&
    boxes.every((box) => y >= box.top && y <= box.bottom) &&
    hasOwnScrollbar(line, hider);
  const middle = middleOf(view);
  const turns: WheelTurn[] = [
    { ...middle, acrossPx: 0, downPx: clamp(y, hider?.top ?? y, hider?.bottom ?? y) - middle.y },
  ];
  const over = middleOf(intersection(view, hider ?? view));
  if (hider && !holds(hider, over.x, y)) turns.push({ ...over, acrossPx: 0, downPx: y - over.y });
  else if (!isInView) turns.push({ ...over, acrossPx: x - over.x, downPx: 0 });
  return {
    topPx: letter.top - view.top,
    viewHeightPx: view.height,
    isInView: isInView && cover === undefined,
    whyUnseen:
      whyInvisible(line) ??
      (isInView || isBehindScrollbar ? cover : 'it is cut off, and scrolling does not bring it'),
    // A tiny turn would only rock the view to and fro.
    turns: turns.filter(({ acrossPx, downPx }) => Math.abs(acrossPx + downPx) > MIN_TURN_PX),
  };
}

/** An editor draws its own bar, which can be dragged even where it takes no sideways wheel. */
function hasOwnScrollbar(line: readonly Element[], box: DOMRect): boolean {
  const near = line.filter((at) => at.getBoundingClientRect().height <= box.height + MAX_BAR_PX);
  return [...(near.at(-1)?.querySelectorAll('[role=scrollbar], [class*=scrollbar]') ?? [])].some((bar) => {
    const { width, height } = bar.getBoundingClientRect();
    return height > 0 && height <= MAX_BAR_PX && width > box.width / 2 && bar.textContent === '';
  });
}

const clamp = (value: number, min: number, max: number): number => Math.min(Math.max(value, min), max);

function middleOf({ x, y, width, height }: DOMRect): { x: number; y: number } {
  return { x: x + width / 2, y: y + height / 2 };
}

function holds({ left, right, top, bottom }: DOMRect, x: number, y: number): boolean {
  return x >= left && x <= right && y >= top && y <= bottom;
}

function intersection(one: DOMRect, other: DOMRect): DOMRect {
  const [x, y] = [Math.max(one.left, other.left), Math.max(one.top, other.top)];
  return new DOMRect(x, y, Math.min(one.right, other.right) - x, Math.min(one.bottom, other.bottom) - y);
}

function alphaOf(colour: string): number {
  return Number(/(?:^rgba\(.*,|\/) *([\d.]+)\)$/.exec(colour)?.[1] ?? 1);
}

function whyInvisible(line: readonly Element[]): string | undefined {
  const styles = line.map((element) => getComputedStyle(element));
  const { webkitTextFillColor: colour = '', fontSize = '' } = styles[0] ?? {};
  // A gradient shows through such letters.
  const isPainted = styles.some(({ backgroundClip }) => backgroundClip.includes('text'));
  const alpha = styles.reduce(
    (product, { opacity }) => product * Number(opacity),
    isPainted ? 1 : alphaOf(colour),
  );
  if (alpha < MIN_ALPHA) return 'it is transparent';
  if (Number.parseFloat(fontSize) < MIN_FONT_PX) return `its font size is ${fontSize}`;
  const behind = styles.find(
    (style) => style.backgroundImage !== 'none' || alphaOf(style.backgroundColor) > 0,
  );
  const canvas = /dark/.test(`${styles.at(-1)?.colorScheme}`) ? undefined : 'rgb(255, 255, 255)';
  const background = behind ? behind.backgroundImage === 'none' && behind.backgroundColor : canvas;
  const [dark = 0, light = 1] = [colour, background || ''].map(luminanceOf).sort((one, other) => one - other);
  return !isPainted && (light + 0.05) / (dark + 0.05) < MIN_CONTRAST
    ? 'it has nearly the colour of its background'
    : undefined;
}

/** As WCAG reckons it, for an opaque sRGB colour. Any other gives NaN. */
function luminanceOf(colour: string): number {
  const channels = /^rgb\((\d+), (\d+), (\d+)\)$/.exec(colour)?.slice(1) ?? [];
  const [red, green, blue] = channels.map((channel) => ((Number(channel) / 255 + 0.055) / 1.055) ** 2.4);
  return 0.2126 * (red ?? Number.NaN) + 0.7152 * (green ?? 0) + 0.0722 * (blue ?? 0);
}

function coverOf(line: readonly Element[], x: number, y: number): string | undefined {
  const own = line.find(({ ownerDocument }) => ownerDocument === document);
  const stack = (own?.getRootNode() as Document | ShadowRoot | undefined)?.elementsFromPoint(x, y) ?? [];
  const above = stack.slice(
    0,
    Math.max(
      0,
      stack.findIndex((element) => line.includes(element)),
    ),
  );
  const cover = above.find((element) => {
    const { backgroundColor, opacity } = getComputedStyle(element);
    return alphaOf(backgroundColor) * Number(opacity) > 1 - MIN_ALPHA;
  });
  return cover && `it is covered by <${cover.localName}${cover.id && ` id="${cover.id}"`}>`;
}

/** A turn of the wheel, at a point of the frame's viewport. */
export interface WheelTurn {
  readonly x: number;
  readonly y: number;
  readonly acrossPx: number;
  readonly downPx: number;
}

export interface PhraseSight extends PhrasePlace {
  readonly whyUnseen: string | undefined;
  /** What might bring it into sight: a turn over the conversation, and then one over the box that hides it. */
  readonly turns: readonly WheelTurn[];
}
