import type { ChatView } from '../ports/chat.ts';
import type { ToolCall } from '../scenario/scenario.ts';
import { ScenarioBuilder } from '../scenario/scenario-builder.ts';
import type { Answer } from './answer.ts';
import { MessageUser, type Script, type Sending } from './message-user.ts';
import { allowedCalls, isCallOf } from './tool-calls.ts';

/** The part of a user who has the model call tools, and decides on the calls. */
export class ToolUser extends MessageUser {
  /** Sends a message, and waits until its reply has ended. It approves the calls that wait for that. */
  async ask(script: Script, { more }: Sending = {}): Promise<Answer> {
    const answer = await this.send(script, { more });
    await answer.finish();
    const callCount = (): number => answer.requests.flatMap(({ toolCalls }) => toolCalls).length;
    for (let count = 0; count < callCount() && (await this.isAskedToApprove()); count += 1)
      await this.approve();
    return answer;
  }

  /** A call of a tool that only reads. Skips if the app offers none. */
  readingCall(): ToolCall {
    return this.allowedCalls()[0] ?? this.skip('the host offers no tools');
  }

  /** Calls that differ from each other, of the tools that may be called. Skips if there are none. */
  allowedCalls(): ToolCall[] {
    const calls = allowedCalls(this.live, this.options.tools);
    return typeof calls === 'string' ? this.skip(calls) : calls;
  }

  /** Their names. */
  allowedTools(): string[] {
    const calls = allowedCalls(this.live, this.options.tools);
    const offered = this.live.mock.offeredTools.map(({ name }) => name);
    return typeof calls === 'string'
      ? []
      : offered.filter((name) => calls.some((call) => isCallOf(call, name)));
  }

  /** Of that tool. Another `index` gives other arguments, where there are any. Skips unless it may be called. */
  callOf(name: string, index = 0): ToolCall {
    const calls = this.allowedCalls().filter((call) => isCallOf(call, name));
    return (
      calls[index % calls.length] ??
      this.skip(`it calls ${name}, which is not offered or might write; name that in "tools"`)
    );
  }

  /** One of those that waits for approval. It tries each, and then starts a new chat. Skips if there is none. */
  async guardedCall(): Promise<ToolCall> {
    this.needs('approve');
    const habits = this.habits;
    if (habits.guardedCall === undefined) {
      let found: ToolCall | undefined;
      for (const call of this.allowedCalls()) {
        const answer = await this.ask(
          new ScenarioBuilder('reply').callTools(call).emit(this.writer.closing()).build(),
        );
        const { thread } = await this.read();
        found = this.model.turnOf(answer)?.decisions.length || thread?.approvalCount ? call : undefined;
        if (found) break;
      }
      habits.guardedCall = found ?? null;
      await this.startChat();
    }
    return (
      habits.guardedCall ?? this.skip('no tool that may be called asks for approval; name one in "tools"')
    );
  }

  async isAskedToApprove(): Promise<boolean> {
    return this.model.last?.answer.state === 'calling' && Boolean((await this.read()).thread?.approvalCount);
  }

  /** Approves the call that waits, and waits for what follows as `finish` does. Skips unless its tool may be called. */
  async approve(): Promise<void> {
    const allowed = [...this.allowedTools(), ...(this.options.tools ?? [])];
    const forbidden = this.model.last?.answer.requests
      .at(-1)
      ?.toolCalls.find(({ name }) => !allowed.includes(name));
    if (forbidden) this.skip(`it would approve ${forbidden.name}, which might write; name that in "tools"`);
    await this.#decide('approve', 'Pressed Approve.');
  }

  deny(): Promise<void> {
    return this.#decide('deny', 'Pressed Deny.');
  }

  async #decide(kind: 'approve' | 'deny', step: string): Promise<void> {
    this.needs(kind);
    const turn = this.model.last ?? this.skip('no call waits for approval');
    const { answer } = turn;
    const [requestCount, waiting] = [answer.requests.length, (await this.read()).thread?.approvalCount ?? 0];
    const occasion = { name: kind === 'deny' ? 'a denial' : 'an approval', checkId: 'tool-approval' };
    const refusal = await this.act({ kind }, step, occasion, () => turn.decisions.push(kind));
    if (refusal) this.skip(refusal);
    const hasMore = turn.decisions.length < answer.requests.flatMap(({ toolCalls }) => toolCalls).length;
    const isAnswered = (): boolean => answer.requests.length > requestCount;
    const asksAgain = ({ thread }: ChatView): boolean =>
      hasMore && Boolean(thread?.approvalCount) && thread?.approvalCount !== waiting;
    await this.waitFor((view) => isAnswered() || asksAgain(view), {
      within: hasMore || turn.decisions.includes('deny') ? 'reaction' : 'control',
    });
    // A denial may end the turn, and the model then learns of it with the next message.
    turn.isCut ||= turn.decisions.includes('deny') && !isAnswered() && !(await this.isAskedToApprove());
    if (!turn.isCut && !hasMore && !isAnswered() && kind === 'approve')
      throw this.neverAsked('After an approval, the model gets no result.');
    await (Number.isFinite(answer.sentCount) ? this.judge.judge() : answer.finish());
  }
}
