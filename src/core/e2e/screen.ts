import { AppDied, isHostFailure } from '../errors.ts';
import type { LiveChat } from '../play/live-chat.ts';
import type { ChatAction, ChatView } from '../ports/chat.ts';
import type { Ui, UiTree } from '../ports/ui.ts';
import { Progress } from '../progress.ts';
import type { Miss } from './find-element.ts';
import { SendWatch } from './send-watch.ts';
import { needed, StepFailure } from './step-failure.ts';
import { selectorOf, type Target } from './target.ts';

export const LOOK_EVERY_MS = 100;
/** How long a finding must stand that the UI's next move could overturn. */
export const STEADY_MS = 500;
export const UNSETTLED: Miss = { why: 'The screen keeps changing.' };

/** The chat and the rest of the window at one moment. */
export type Snapshot = ChatView & UiTree;

/** One look at the screen, with whether the time is up. It gives what is still wrong, or nothing. */
type Attempt = (snapshot: Snapshot, isLast: boolean) => Promise<Miss | undefined> | Miss | undefined;

/** A host as E2E steps see and work it. */
export class Screen {
  readonly sent = new SendWatch();
  readonly progress: Progress;
  readonly #live: LiveChat;

  constructor(live: LiveChat, stepTimeoutMs: number) {
    const { clock, signal } = live.progress;
    this.#live = live;
    this.progress = new Progress(clock, Math.max(stepTimeoutMs, 2 * STEADY_MS), signal);
  }

  get ui(): Ui {
    return needed(this.#live.host.ui, 'work anything but its chat');
  }

  /** The chat is read first: if it is idle by then, the tree has all of its reply. */
  async snapshot(selectors: readonly string[] = []): Promise<Snapshot> {
    const view = await this.#live.view();
    const tree = await this.#live.host.ui?.read(selectors);
    return { ...view, elements: [{ role: 'paragraph', text: view.replies }], ...tree };
  }

  /** Resolves to what was in the way, if anything was. */
  async tryTo(action: ChatAction): Promise<string | undefined> {
    if (!this.#live.can(action.kind)) needed(undefined, action.kind);
    try {
      return (await this.#live.do(action)).refusal;
    } catch (error) {
      if (isHostFailure(error) && !(error instanceof AppDied)) return error.message;
      throw error;
    }
  }

  /** The time starts again whenever a reply under way grows. `targets` are what the attempt looks for. */
  async until(attempt: Attempt, targets: readonly Target[] = []): Promise<Snapshot> {
    const selectors = targets.flatMap((target) => selectorOf(target) ?? []);
    let longest = { replyId: '', reply: '' };
    let miss: Miss | undefined;
    const found = await this.progress.until(
      'step',
      async (wait) => {
        const snapshot = await this.snapshot(selectors);
        this.sent.see(snapshot);
        const hasGrown = snapshot.busy && snapshot.reply.length > longest.reply.length;
        // A newer reply starts from nothing, however long the one before it was.
        if (hasGrown || snapshot.replyId !== longest.replyId) longest = snapshot;
        if (hasGrown) wait.renew();
        miss = await attempt(snapshot, wait.isLast);
        return !miss && snapshot;
      },
      LOOK_EVERY_MS,
    );
    if (found) return found;
    throw new StepFailure(miss ?? UNSETTLED);
  }

  /** Tries until nothing is in the way. `doing` completes "Cannot ...". */
  async untilDone(doing: string, attempt: () => Promise<string | undefined>): Promise<void> {
    await this.until(async () => {
      const refusal = await attempt();
      return refusal === undefined ? undefined : { why: `Cannot ${doing}: ${refusal.replace(/\.$/, '')}.` };
    });
  }
}
