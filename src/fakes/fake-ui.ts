import { allIn } from '../core/e2e/outline.ts';
import type { Ui, UiAction, UiElement, UiRecording, UiTree } from '../core/ports/ui.ts';
import type { FakeChat } from './fake-chat.ts';
import type { FakeHostProfile } from './fake-host-profile.ts';

const REFS = { input: 'e1', stop: 'e2', newChat: 'e3' };

/** The demo's window around the fake chat: a conversation, a prompt, Stop and New chat. */
export class FakeUi implements Ui {
  readonly #chat: FakeChat;
  readonly #surroundings: FakeHostProfile['surroundings'];
  readonly #files: Set<string>;
  readonly #clicked: string[] = [];
  #isAllSelected = false;

  constructor(chat: FakeChat, { surroundings }: FakeHostProfile, files: Set<string>) {
    this.#chat = chat;
    this.#surroundings = surroundings;
    this.#files = files;
  }

  async read(): Promise<UiTree> {
    const { busy, draft } = await this.#chat.view([]);
    const messages = this.#chat.shown.flatMap((each): UiElement[] => [
      { role: 'paragraph', text: each.question },
      { role: 'paragraph', text: this.#chat.textOf(each) },
      ...(each.error === undefined ? [] : [{ role: 'alert', text: each.error }]),
    ]);
    const elements: UiElement[] = [
      { role: 'main', name: 'Conversation', children: messages },
      { role: 'textbox', name: 'Prompt', text: draft, ref: REFS.input },
      { role: 'button', name: 'Stop', disabled: !busy, ref: REFS.stop },
      { role: 'button', name: 'New chat', ref: REFS.newChat },
      ...(this.#surroundings?.(this.#clicked) ?? []),
    ];
    return { elements };
  }

  async act(action: UiAction, ref: string): Promise<string | undefined> {
    if (![...allIn((await this.read()).elements)].some((element) => element.ref === ref)) return 'it is gone';
    if (action !== 'hover') this.#chat.hasFocus = ref === REFS.input;
    if (action !== 'click') return undefined;
    this.#clicked.push(ref);
    if (ref === REFS.stop) await this.#chat.do({ kind: 'stop' });
    if (ref === REFS.newChat) await this.#chat.do({ kind: 'new-chat' });
    return undefined;
  }

  selectOption(ref: string): Promise<string | undefined> {
    return this.act('click', ref);
  }

  async press(key: string): Promise<void> {
    const chat = this.#chat;
    if (key === 'Backspace' && this.#isAllSelected && chat.hasFocus) chat.draft = '';
    this.#isAllSelected = /^(?:Control|Meta)\w*\+a$/.test(key);
    if (key === 'Enter' && chat.hasFocus) await chat.do({ kind: 'submit' });
  }

  /** Like the demo, it stores nothing. */
  async reload(): Promise<void> {
    await this.#chat.do({ kind: 'new-chat' });
  }

  async uncaughtErrors(): ReturnType<Ui['uncaughtErrors']> {
    const errors = this.#chat.ended.flatMap(({ rendering }) => rendering?.errors ?? []);
    return errors.filter(({ kind }) => kind === 'uncaught');
  }

  async record(): Promise<UiRecording> {
    return {
      discard: async () => {},
      keep: async (folder, notes) =>
        ['screenshot.png', 'trace.zip', 'video.webm', ...Object.keys(notes)].map((name) => {
          this.#files.add(`${folder}/${name}`);
          return { kind: name.replace(/\..*/, ''), path: `${folder}/${name}` };
        }),
    };
  }
}
