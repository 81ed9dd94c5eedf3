import { childrenOf, lineOf, mayShowText } from './dom-tree.ts';

const ATTRIBUTES = [
  'title',
  'data-tooltip',
  'data-tooltip-content',
  'data-tip',
  'data-tippy-content',
  'data-title',
  'data-bs-title',
];
/** A wrapper is the control's own while it is at most this much wider or taller. */
const WRAPPER_PX = 16;

function ownTooltip(element: Element): string | undefined {
  if (element.localName === 'title') return element.textContent ?? undefined;
  const attribute = ATTRIBUTES.map((name) => element.getAttribute(name)).find(Boolean);
  // A component's label stays on its host, where it names nothing.
  return attribute ?? ((element.shadowRoot && element.getAttribute('aria-label')) || undefined);
}

function tooltipInside(element: Element): string | undefined {
  const children = Array.from(childrenOf(element)).filter(mayShowText);
  return children.map((child) => ownTooltip(child) ?? tooltipInside(child)).find(Boolean);
}

/** Its own, or else that of the component or wrapper around it, or of the icon in it. */
export function tooltipOf(control: Element): string | undefined {
  const { width, height } = control.getBoundingClientRect();
  for (const around of lineOf(control)) {
    const box = around.getBoundingClientRect();
    if (box.width > width + WRAPPER_PX || box.height > height + WRAPPER_PX) break;
    const tooltip = around.localName === 'iframe' ? undefined : ownTooltip(around);
    if (tooltip) return tooltip;
  }
  return control.matches('button, a, [role=button]') ? tooltipInside(control) : undefined;
}
