import { messageOf } from '../core/errors.ts';
import type { Ui, UiAction, UiElement, UiRecording, UiSnapshot } from '../core/ports/ui.ts';
import type { FakeConversation } from './fake-conversation.ts';
import type { FakeHostProfile } from './fake-host-profile.ts';

export interface FakeUiParts {
  newConversation(): FakeConversation;
  readonly surroundings: FakeHostProfile['surroundings'];
  readonly dropsMessage: FakeHostProfile['dropsMessage'];
  /** Aborts when the host ends. */
  readonly signal: AbortSignal;
  readonly files: Set<string>;
}

const REFS = { input: 'e1', stop: 'e2', newChat: 'e3' };

/** The demo's window in memory: a conversation, a prompt, Stop and New chat. */
export class FakeUi implements Ui {
  readonly #parts: FakeUiParts;
  readonly #clicked: string[] = [];
  #conversation: FakeConversation;
  #thread: { role: string; text: string }[] = [];
  #reply: { role: string; text: string } | undefined;
  #streaming: object | undefined;
  #focused: string | undefined;
  #draft = '';
  #isAllSelected = false;
  #sentCount = 0;

  constructor(parts: FakeUiParts) {
    this.#parts = parts;
    this.#conversation = parts.newConversation();
  }

  async snapshot(): Promise<UiSnapshot> {
    this.#parts.signal.throwIfAborted();
    const busy = this.#streaming !== undefined;
    const elements: UiElement[] = [
      { role: 'main', name: 'Conversation', children: this.#thread.map((message) => ({ ...message })) },
      { role: 'textbox', name: 'Prompt', text: this.#draft, ref: REFS.input },
      { role: 'button', name: 'Stop', disabled: !busy, ref: REFS.stop },
      { role: 'button', name: 'New chat', ref: REFS.newChat },
      ...(this.#parts.surroundings?.(this.#clicked) ?? []),
    ];
    const reply = this.#reply && { id: String(this.#sentCount), text: this.#reply.text };
    return { elements, reply, busy, input: { disabled: false, text: this.#draft } };
  }

  async act(action: UiAction, ref: string): Promise<string | undefined> {
    if (!hasRef((await this.snapshot()).elements, ref)) return 'it is gone';
    if (action !== 'hover') this.#focused = ref;
    if (action !== 'click') return undefined;
    this.#clicked.push(ref);
    if (ref === REFS.stop || ref === REFS.newChat) this.#streaming = undefined;
    if (ref === REFS.newChat) {
      this.#conversation = this.#parts.newConversation();
      this.#thread = [];
      this.#reply = undefined;
    }
    return undefined;
  }

  async focusChatInput(): Promise<boolean> {
    return (await this.act('focus', REFS.input)) === undefined;
  }

  async submit(): Promise<undefined> {
    await this.press('Enter');
    return undefined;
  }

  async type(text: string): Promise<void> {
    this.#parts.signal.throwIfAborted();
    if (this.#focused === REFS.input) this.#draft = (this.#isAllSelected ? '' : this.#draft) + text;
    this.#isAllSelected = false;
  }

  async press(key: string): Promise<void> {
    this.#parts.signal.throwIfAborted();
    if (key === 'Backspace' && this.#isAllSelected) await this.type('');
    this.#isAllSelected = /^(?:Control|Meta)\w*\+a$/.test(key);
    if (key !== 'Enter' || this.#focused !== REFS.input || !this.#draft || this.#streaming) return;
    if (!this.#parts.dropsMessage?.(this.#sentCount + 1)) void this.#send();
  }

  async record(): Promise<UiRecording> {
    this.#parts.signal.throwIfAborted();
    return {
      discard: async () => {},
      keep: async (folder, notes) =>
        ['screenshot.png', 'trace.zip', 'video.webm', ...Object.keys(notes)].map((name) => {
          this.#parts.files.add(`${folder}/${name}`);
          return { kind: name.replace(/\..*/, ''), path: `${folder}/${name}` };
        }),
    };
  }

  async #send(): Promise<void> {
    const [message, thread] = [this.#draft, this.#thread];
    const reply = { role: 'paragraph', text: '' };
    thread.push({ role: 'paragraph', text: message }, reply);
    this.#draft = '';
    this.#sentCount += 1;
    this.#reply = reply;
    this.#streaming = reply;
    try {
      await this.#conversation.ask(message, (arrivals) => {
        if (this.#streaming === reply) reply.text += arrivals.at(-1)?.content ?? '';
        return this.#streaming === reply;
      });
    } catch (error) {
      thread.push({ role: 'alert', text: messageOf(error) });
    }
    if (this.#streaming === reply) this.#streaming = undefined;
  }
}

function hasRef(elements: readonly UiElement[] | undefined, ref: string): boolean {
  return elements?.some((element) => element.ref === ref || hasRef(element.children, ref)) ?? false;
}
