import type { TextTarget, UiAction, UiElement } from '../ports/ui.ts';
import { checkScreen, tickOf } from './check-screen.ts';
import type { Assertion, ElementCommand } from './command.ts';
import { type Found, findElement, type Miss, namedAs, placeOf, roleOf } from './find-element.ts';
import { hasWords } from './labels.ts';
import { allIn } from './outline.ts';
import type { Snapshot } from './screen.ts';
import { LOOK_EVERY_MS, type Screen, STEADY_MS, UNSETTLED } from './screen.ts';
import { CHAT_INPUT, formatTarget, isChatInput, type Named, selectorOf, type Target } from './target.ts';

/** What is done to the element once it is found. It resolves to the refusal, if there is one. */
type Deed = (element: UiElement, ref: string, text?: TextTarget) => Promise<string | undefined>;

const INERT = 'it takes no input';

/** The commands that work one element. */
export class ElementActions {
  readonly #screen: Screen;

  constructor(screen: Screen) {
    this.#screen = screen;
  }

  /** Resolves to the target as a plan finds it again. */
  perform(command: ElementCommand, scopes: readonly Named[]): Promise<Target> {
    const { kind, target } = command;
    if (kind === 'pick') return this.#pick(command.option, target, scopes);
    if (kind === 'check' || kind === 'uncheck') return this.#tick(kind, target, scopes);
    if (kind === 'clear') return this.#clear(target, scopes);
    return this.point(kind, target, scopes);
  }

  async point(action: UiAction, target: Target, scopes: readonly Named[] = []): Promise<Target> {
    if ((action === 'click' || action === 'focus') && scopes.length === 0 && isChatInput(target)) {
      await this.#screen.untilDone('focus the chat input', () => this.#screen.tryTo({ kind: 'focus' }));
      return CHAT_INPUT;
    }
    return this.#reach(action, target, scopes, (_element, ref, text) =>
      this.#screen.ui.act(action, ref, text),
    );
  }

  /** Clicks an entry of the menu or list that is open, wherever on the page that is. */
  async choose(name: string): Promise<void> {
    await this.point('click', { role: 'choice', name });
  }

  async #tick(action: 'check' | 'uncheck', target: Target, scopes: readonly Named[]): Promise<Target> {
    const kind = `${action}ed` as const;
    const named = await this.#reach(action, withRole('toggle', target), scopes, async (element, ref) =>
      tickOf(element) === kind ? undefined : this.#screen.ui.act('click', ref),
    );
    // An entry of a menu goes away with its menu.
    if (!named.role?.startsWith('menuitem')) await this.#untilTrue({ kind, subject: named }, scopes);
    return named;
  }

  async #clear(target: Target, scopes: readonly Named[]): Promise<Target> {
    const named = await this.point('focus', withRole('textbox', target), scopes);
    await this.#screen.ui.press('ControlOrMeta+a');
    await this.#screen.ui.press('Backspace');
    if (!('ref' in named)) await this.#untilTrue({ kind: 'value', subject: named, text: '' }, scopes);
    return named;
  }

  async #pick(option: string, target: Target, scopes: readonly Named[]): Promise<Target> {
    let isOpen = false;
    const named = await this.#reach(
      'pick from',
      withRole('dropdown', target),
      scopes,
      async (element, ref) => {
        const { options = [] } = element;
        isOpen = !element.options;
        if (isOpen) return element.role === 'listbox' ? undefined : this.#screen.ui.act('click', ref);
        const found = findElement({ role: 'option', name: option }, options);
        if ('why' in found) {
          const names = options.map(({ name }) => JSON.stringify(name));
          return `it has no single option ${JSON.stringify(option)} among ${names.join(', ')}`;
        }
        if (found.element.disabled) return 'that option is disabled';
        return this.#screen.ui.selectOption(ref, found.element.name ?? '');
      },
    );
    if (isOpen) await this.choose(option);
    return named;
  }

  async #untilTrue(assertion: Assertion, scopes: readonly Named[]): Promise<void> {
    await this.#screen.until(
      (snapshot) => checkScreen(assertion, scopes, snapshot),
      [...scopes, assertion.subject],
    );
  }

  async #reach(doing: string, target: Target, scopes: readonly Named[], deed: Deed): Promise<Named> {
    const sameFor = this.#screen.progress.stopwatch();
    let named: Named = { name: '' };
    const attempt = async (snapshot: Snapshot, isLast: boolean): Promise<Miss | undefined> => {
      const inside = placeOf('ref' in target ? undefined : target, scopes, snapshot);
      if ('why' in inside) return inside;
      const found = locate(target, inside);
      const stoodMs = sameFor('why' in found ? found.why : `${found.element.role} ${found.element.ref}`);
      if ('why' in found) return found;
      const { element, isPartial } = found;
      // A list that is being filtered reuses its rows, so even a whole match must be seen twice.
      const isOpen = isPartial || ('nth' in target && (target.nth === 'last' || Number(target.nth) < 0));
      if (stoodMs < (isOpen ? STEADY_MS : LOOK_EVERY_MS) && !isLast) return UNSETTLED;
      named =
        'ref' in target
          ? namedAs(element)
          : keepsItsRole(target)
            ? target
            : { ...target, role: roleOf(element) };
      const refusal =
        element.disabled && doing !== 'hover'
          ? 'it is disabled'
          : await carryOut(deed, element, named.name, [...inside, ...snapshot.elements]);
      return refusal ? { why: `Cannot ${doing} ${formatTarget(named)}: ${refusal}.` } : undefined;
    };
    await this.#screen.until(attempt, [...scopes, target]);
    return named;
  }
}

function withRole(role: string, target: Target): Target {
  return 'ref' in target ? target : { role, ...target };
}

/** With a narrower role, "the third item" would be counted among fewer elements. */
function keepsItsRole(target: Named): boolean {
  return (
    selectorOf(target) !== undefined ||
    (target.role !== undefined && (target.nth !== undefined || !target.name))
  );
}

function locate(target: Target, elements: readonly UiElement[]): Found | Miss {
  if (!('ref' in target)) return findElement(target, elements);
  const element = [...allIn(elements)].find(({ ref }) => ref === target.ref);
  return element ? { element, isPartial: false } : { why: `There is no element ${target.ref}.` };
}

async function carryOut(
  deed: Deed,
  element: UiElement,
  words: string,
  elements: readonly UiElement[],
): Promise<string | undefined> {
  if (element.role !== 'text') return element.ref === undefined ? INERT : deed(element, element.ref);
  // A bare piece of text is reached through the element around it.
  const { ref, children = [] } = [...allIn(elements)].find((one) => one.children?.includes(element)) ?? {};
  const earlier = children
    .slice(0, children.indexOf(element))
    .filter(({ role, text = '' }) => role === 'text' && hasWords(text, words));
  return ref === undefined ? INERT : deed(element, ref, { words, earlierCount: earlier.length });
}
