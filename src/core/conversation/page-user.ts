import { isUnavailable } from '../observe/observation.ts';
import type { LiveChat, WaitOptions } from '../play/live-chat.ts';
import type { ActionOutcome, ChatAction, ChatView } from '../ports/chat.ts';
import type { CheckData } from '../ports/instruments.ts';
import { Writer } from '../scenario/built-in/writer.ts';
import { normalizeText } from '../text/normalize-text.ts';
import { renderingsOf } from '../text/renderings.ts';
import type { Answer } from './answer.ts';
import { Judge, type JudgeOptions } from './judge.ts';
import { PlayEnded } from './problem.ts';

/** The config's name for each control, and the action that it takes. */
const CONTROLS = {
  stop: 'stop',
  newChat: 'new-chat',
  chatList: 'open-chat',
  regenerate: 'regenerate',
  edit: 'edit',
  deleteChat: 'delete-chat',
  copy: 'copy',
  copyCode: 'copy-code',
  approve: 'approve',
  deny: 'deny',
} as const satisfies Record<string, ChatAction['kind']>;

export type Control = keyof typeof CONTROLS;

/** Taken past the methods of `User`, these change the conversation behind the model's back. */
const UNFOLLOWED: readonly ChatAction['kind'][] = [
  ...(['enter', 'submit', 'reload', 'retry', 'stop', 'new-chat', 'open-chat', 'delete-chat'] as const),
  ...(['regenerate', 'edit', 'approve', 'deny'] as const),
];

/** The part of a user who reads and works the page, and changes no conversation. Each step is noted for the report. */
export class PageUser {
  /** Makes up words that do not repeat, from the run's seed. */
  readonly writer: Writer;
  /** For the runner. */
  readonly judge: Judge;
  protected readonly live: LiveChat;
  protected readonly undoings: (() => unknown)[] = [];

  constructor(live: LiveChat, options: JudgeOptions & { readonly seed: number }) {
    this.live = live;
    this.writer = new Writer(options.seed);
    live.mock.take();
    this.judge = new Judge(live, options);
  }

  /** Adds a sentence to what the report says was done. */
  note(step: string): void {
    this.live.progress.steps.push(step);
  }

  skip(reason: string): never {
    throw new PlayEnded({ skip: reason });
  }

  has(control: Control): boolean {
    return control === 'newChat' ? this.live.canLeave : this.can(CONTROLS[control]);
  }

  can(kind: ChatAction['kind']): boolean {
    return this.live.can(kind);
  }

  /** Skips unless the chat has these controls. */
  needs(...controls: readonly Control[]): void {
    const lacking = controls.filter((control) => !this.has(control));
    const keys = [...lacking, ...(lacking.includes('stop') ? ['busy'] : [])].map((key) => `"surface.${key}"`);
    if (keys.length > 0) this.skip(`it needs ${keys.join(' and ')}`);
  }

  /** Takes any action, and notes `step`. Skips on a host that lacks it. */
  async do(action: ChatAction, step?: string): Promise<ActionOutcome> {
    this.judge.model.isLost ||= UNFOLLOWED.includes(action.kind);
    const outcome = await this.take(action, step);
    if (step !== undefined) await this.judge.judge();
    return outcome;
  }

  /** The first view for which the condition holds, or the last once the screen has stood still without it. */
  waitFor(holds: (view: ChatView) => boolean, options?: WaitOptions): Promise<ChatView> {
    return this.live.waitFor(holds, options);
  }

  /** The view, once it has stayed the same for a moment. */
  settled(phrases?: readonly string[]): Promise<ChatView> {
    return this.live.settled(phrases);
  }

  read(phrases?: readonly string[]): Promise<ChatView> {
    return this.live.view(phrases);
  }

  /** The whole of the last reply: as it stands, and if some is missing, at each step of scrolling through it. */
  async readWhole(answer: Answer): Promise<readonly string[]> {
    const replyLength = normalizeText(renderingsOf(answer.text)[0]).length;
    const finish = await this.record('transcript', replyLength);
    return (await finish()).views;
  }

  /** Starts an instrument, and gives the function that ends it. */
  async record<Name extends Exclude<keyof CheckData, 'profile' | 'trace' | 'load'>>(
    name: Name,
    replyLength = 0,
  ): Promise<() => Promise<CheckData[Name]>> {
    // The watch works in each frame that changes.
    if (name === 'cpu') await this.judge.unwatch();
    const recording = await this.live.instruments[name]?.({});
    if (!recording) this.skip(`this host does not record "${name}"`);
    this.undoings.push(() => recording.release?.());
    return async () => {
      const data = await recording.finish({ spans: [], replyLength });
      return isUnavailable(data) ? this.skip(data.unavailable) : (data as CheckData[Name]);
    };
  }

  /** Skips if the input is locked, which many chats do on purpose during a reply. */
  async focusInput(): Promise<void> {
    if ((await this.do({ kind: 'focus' })).refusal) this.skip('the chat locks its input during a reply');
  }

  async type(text: string): Promise<void> {
    await this.do({ kind: 'type', text }, `Typed "${text}".`);
  }

  async compose(text: string): Promise<void> {
    await this.do(
      { kind: 'compose', text },
      `Typed "${text}" through an input method, and accepted it with Enter.`,
    );
  }

  async scroll(px: number): Promise<void> {
    await this.do({ kind: 'scroll', px }, `Scrolled ${px < 0 ? 'up' : 'down'} by ${Math.abs(px)} px.`);
  }

  /** Resolves to why the phrase cannot be seen however the user scrolls, if it cannot. */
  async reveal(text: string): Promise<string | undefined> {
    return (await this.do({ kind: 'reveal', text }, `Scrolled to "${text}".`)).refusal;
  }

  async select(text: string): Promise<boolean> {
    return !(await this.do({ kind: 'select', text }, `Selected "${text}".`)).refusal;
  }

  /** A chat that cannot unfold has no folds. */
  async unfold(): Promise<void> {
    if (this.can('unfold')) await this.do({ kind: 'unfold' });
  }

  /** Nothing is judged, as the play's next step must come while the page is busy. */
  async occupy(durationMs: number): Promise<void> {
    await this.take({ kind: 'occupy', durationMs }, `Kept the page busy for ${durationMs} ms.`);
  }

  /** Gives what Copy puts on the clipboard, for the reply with this text. */
  async copy(text: string): Promise<string> {
    this.needs('copy');
    return this.#copied(await this.do({ kind: 'copy', text }, `Pressed Copy on the reply with "${text}".`));
  }

  async copyCode(text: string): Promise<string> {
    this.needs('copyCode');
    return this.#copied(
      await this.do({ kind: 'copy-code', text }, `Pressed Copy on the code with "${text}".`),
    );
  }

  /** Until the play ends. Without a width, the window gets its own back. */
  async resize(widthPx?: number): Promise<void> {
    await this.judge.unwatch();
    this.undoings.push(() => this.can('resize') && this.live.do({ kind: 'resize' }));
    await this.do(
      { kind: 'resize', widthPx },
      `Made the window ${widthPx ? `${widthPx} px wide` : 'as wide as before'}.`,
    );
  }

  protected async take(action: ChatAction, step?: string): Promise<ActionOutcome> {
    if (!this.can(action.kind)) this.skip(`this host has no action "${action.kind}"`);
    if (step !== undefined) this.note(step);
    return this.live.do(action);
  }

  #copied({ refusal, copied = '' }: ActionOutcome): string {
    return refusal === undefined ? copied : this.skip(refusal);
  }
}
