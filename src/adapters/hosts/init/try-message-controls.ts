import { readOnlyAmong } from '../../../core/play/read-only-tools.ts';
import { callsOf, withTools } from '../../../core/play/tool-choice.ts';
import type { ActionOutcome, ChatAction } from '../../../core/ports/chat.ts';
import type { ScriptedExchange } from '../../../core/ports/llm.ts';
import { scenarioNamed } from '../../../core/scenario/built-in/index.ts';
import { Writer } from '../../../core/scenario/built-in/writer.ts';
import { scenarioTag, type ToolCall } from '../../../core/scenario/scenario.ts';
import { ScenarioBuilder } from '../../../core/scenario/scenario-builder.ts';
import type { ControlLabels, Owner } from '../../page/in-page/protocol.ts';
import { bringUp } from '../../page/message-actions.ts';
import { findChat } from '../../page/open-chat.ts';
import { ask, askOfMatches } from '../../page/reader-client.ts';
import type { ChatSelectors } from '../../page/surfaces/selector-chat.ts';
import type { MessageControl } from '../../page/surfaces/surface.ts';
import { answered, chatWith, pageWith } from './trial-chat.ts';
import type { KnownChat } from './try-controls.ts';

const ELSEWHERE = 'share|export|link|url|feedback';
const COPY = { fits: ['copy|clipboard'], never: `${ELSEWHERE}|\\bid\\b|duplicate` };
const LABELS: Record<MessageControl, ControlLabels> = {
  regenerate: {
    fits: ['regenerat', 'retry|try.?again|re-?run|redo|reload|refresh|rotate'],
    never: ELSEWHERE,
  },
  edit: { fits: ['\\bedit|_edit', 'pencil|\\bpen\\b'], never: `${ELSEWHERE}|title|rename|editor` },
  deleteChat: { fits: ['delete|remove', 'trash'], never: '\\ball\\b|message|project|folder' },
  copy: COPY,
  copyCode: COPY,
  approve: {
    fits: ['approve|allow', '^\\W*(accept|confirm|run|yes)\\b'],
    never: 'always|\\ball\\b|session|auto|disallow|don.t',
  },
  deny: { fits: ['deny|reject|decline|disallow|don.t allow', '^\\W*(skip|no)$'], never: 'always|\\ball\\b' },
};
const MAX_TOOLS = 4;

type Found = Partial<Pick<ChatSelectors, MessageControl | 'question'>>;

/** Holds one more chat, in which it finds each control by its label and tries it. All that it changes is its own. */
export async function findMessageControls(chat: KnownChat): Promise<Found> {
  const trial = new ControlTrial(chat);
  // A control that leads somewhere unforeseen costs the rest, and not the config.
  await trial.run().catch(() => chat.progress.signal?.throwIfAborted());
  return trial.found;
}

class ControlTrial {
  readonly found: { -readonly [Key in keyof Found]: Found[Key] } = {};
  readonly #chat: KnownChat;
  readonly #writer = new Writer(1);
  readonly #questions: string[] = [];

  constructor(chat: KnownChat) {
    this.#chat = chat;
  }

  get #selectors(): ChatSelectors {
    return { ...this.#chat.selectors(), ...this.found };
  }

  async run(): Promise<void> {
    const [chat, writer] = [this.#chat, this.#writer];
    await this.#do({ kind: 'new-chat' });
    const first = await this.#send([writer.closing()]);
    const [name, closing] = [writer.identifier(), writer.closing()];
    const last = await this.#send([`${writer.sentence()}\n\n\`\`\`js\nlet ${name};\n\`\`\`\n\n${closing}`]);
    [this.found.question] = await ask(await chat.place.frame(), 'questions', this.#selectors.response);

    await this.#try('copy', { kind: 'reply', text: closing }, { kind: 'copy', text: closing }, ({ copied }) =>
      copied?.includes(closing),
    );
    await this.#try(
      'copyCode',
      { kind: 'code', text: name },
      { kind: 'copy-code', text: name },
      ({ copied }) => copied?.includes(name) && !copied.includes(closing),
    );
    await this.#try('regenerate', { kind: 'turn' }, { kind: 'regenerate' }, () => this.#isAsked(last.id, 2));
    const edited = this.#script([writer.closing()]);
    const edit = { kind: 'edit', text: last.question, newText: edited.message } as const;
    await this.#try('edit', { kind: 'question', text: last.question }, edit, () =>
      this.#isAsked(edited.id, 1),
    );
    await this.#tryApproval();
    if (this.#selectors.chatList && this.#selectors.newChat) await this.#tryDelete(first);
  }

  async #tryApproval(): Promise<void> {
    const { tools = [] } = answered(this.#chat).at(-1)?.request ?? {};
    for (const read of readOnlyAmong(tools).slice(0, MAX_TOOLS)) {
      const [call] = callsOf(withTools(scenarioNamed('tool-read-file'), { read }));
      for (const name of ['deny', 'approve'] as const) {
        const { id } = await this.#send([this.#writer.closing()], call);
        // A denial may end the turn, and a tool that does not wait has no such control.
        await this.#try(
          name,
          { kind: 'call' },
          { kind: name },
          async () => (await this.#isAsked(id, 2)) || name === 'deny',
        );
        if (!this.found[name] && this.#requests(id).length > 1) break;
      }
      if (this.found.approve ?? this.found.deny) return;
    }
  }

  async #tryDelete({ id }: { id: string }): Promise<void> {
    const page = pageWith(this.#chat, this.#selectors);
    const wanted = { text: scenarioTag(id), others: this.#questions };
    await this.#do({ kind: 'new-chat' });
    const entry = await findChat(page, { ...wanted, kind: 'open-chat', isElsewhere: true });
    const list = await page.surface.chatList?.entries();
    if (!entry || list?.titles[entry.index] !== entry.title) return;
    await askOfMatches(list.frame, list.all, 'noteEntries', list.places[entry.index]);
    const deleteChat = await this.#selectorOf('deleteChat', { kind: 'entry' });
    if (!deleteChat) return;
    await this.#do({ kind: 'new-chat' });
    const count = async (): Promise<number> => (await page.surface.chatList?.entries())?.titles.length ?? 0;
    const before = await count();
    const { refusal } = await this.#do({ ...wanted, kind: 'delete-chat' }, { deleteChat });
    if (!refusal && (await this.#chat.progress.until('reaction', async () => (await count()) < before)))
      this.found.deleteChat = deleteChat;
  }

  async #try(
    name: MessageControl,
    owner: Owner,
    action: ChatAction,
    hasWorked: (outcome: ActionOutcome) => unknown,
  ): Promise<void> {
    const selector = await this.#selectorOf(name, owner);
    if (!selector) return;
    const outcome = await this.#do(action, { [name]: selector });
    if (!outcome.refusal && (await hasWorked(outcome))) this.found[name] = selector;
    else await this.#chat.app.page.keyboard.press('Escape');
  }

  async #selectorOf(name: MessageControl, owner: Owner): Promise<string | undefined> {
    const { app, place } = this.#chat;
    const control = await bringUp(pageWith(this.#chat, this.#selectors), owner, LABELS[name]);
    if (!control) return undefined;
    const frame = await place.frame();
    const selector = await askOfMatches(frame, control, 'kindSelector', LABELS[name]);
    if (
      await control.evaluate(
        (element) => element.closest('[role=menu], [popover], [class*=dropdown i]') !== null,
      )
    )
      await app.page.keyboard.press('Escape');
    // A label may name the tool that it is about.
    const tools = answered(this.#chat).at(-1)?.request?.toolNames ?? [];
    return tools.some((tool) => selector?.includes(tool))
      ? selector?.replace(
          /(?:=|(\())"(\p{L}+) [^"]*"/u,
          (_all, bracket = '^=', word) => `${bracket}"${word}"`,
        )
      : selector;
  }

  #script(chunks: readonly string[], call?: ToolCall): { id: string; question: string; message: string } {
    const [id, question] = [`chatrig~init-${this.#questions.length}`, this.#writer.phrase()];
    const script = new ScenarioBuilder(id);
    this.#chat.llm.add((call ? script.callTools(call) : script).stream(chunks).build());
    this.#questions.push(question);
    return { id, question, message: `${scenarioTag(id)} What about the ${question}?` };
  }

  async #send(chunks: readonly string[], call?: ToolCall): Promise<{ id: string; question: string }> {
    const script = this.#script(chunks, call);
    await this.#do({ kind: 'enter', text: script.message });
    await this.#do({ kind: 'submit' });
    await this.#isAsked(script.id, 1);
    return script;
  }

  #requests(id: string): ScriptedExchange[] {
    return this.#chat.llm
      .ledger()
      .flatMap((each) => (each.kind === 'scripted' && each.scenarioId === id ? each : []));
  }

  /** Whether the model is asked so many times. It then waits until the chat is idle and still, or asks for approval. */
  async #isAsked(id: string, count: number): Promise<boolean> {
    const { progress } = this.#chat;
    if (!(await progress.until('update', () => this.#requests(id).length >= count))) return false;
    const [reader, sameFor] = [chatWith(this.#chat, this.#selectors), progress.stopwatch()];
    await progress.until('control', async () => {
      const { busy, thread } = await reader.view([], []);
      const stoodMs = sameFor(`${busy} ${thread?.text} ${this.#requests(id).map(({ status }) => status)}`);
      return stoodMs >= progress.ms(busy && !thread?.approvalCount ? 'update' : 300);
    });
    return true;
  }

  async #do(action: ChatAction, more?: Found): Promise<ActionOutcome> {
    return (await chatWith(this.#chat, { ...this.#selectors, ...more }).do(action)) ?? {};
  }
}
