import { describe, expect, it } from 'vitest';
import { Responder } from '../../src/core/responder/responder.ts';
import { ScenarioBuilder } from '../../src/core/scenario/scenario-builder.ts';
import { rulesAgainst, SideRequests } from '../../src/core/scenario/side-requests.ts';
import { VirtualClock } from '../../src/fakes/virtual-clock.ts';

const system = (text) => ({ role: 'system', text });
const user = (text) => ({ role: 'user', text });
const said = { role: 'assistant', text: 'An answer.' };
const opening = user('[scenario:talk] Please answer.');
const ask = (messages, more = {}) => ({ model: 'm', messages, toolNames: [], ...more });

function kindOf(request, rules = {}, learn = undefined) {
  const talk = new ScenarioBuilder('talk')
    .emit('One.')
    .user('Summarize the conversation.')
    .emit('Two.')
    .build();
  const responder = new Responder(new VirtualClock(), [talk], rules);
  if (learn) responder.learn(...learn);
  responder.respond(request, new AbortController().signal);
  return responder.ledger()[0].kind;
}

describe('with no config', () => {
  it.each([
    [[system('You are a title generator. Output only a title.'), opening]],
    [[user(`### Task\nGenerate a concise, 3-5 word title summarizing the chat history.\n${opening.text}`)]],
    [[opening, said, user('Please generate a four to five word title summarizing our conversation')]],
    [[system("- you will generate a short title based on the user's first message"), opening]],
    [[user(`Suggest 3 follow-up questions that fit this conversation:\n${opening.text}`)]],
    [[user('Name this chat: An answer.')]],
  ])('%j is a side request', (messages) => {
    expect(kindOf(ask(messages))).toBe('side');
    expect(kindOf(ask(messages), { sideRequests: [] })).not.toBe('side');
  });

  it.each([
    ['a plain message', ask([system('You are a helpful assistant. Give code blocks a title.'), opening])],
    ['a persona', ask([system('You are Ada. Give your name at the start of the conversation.'), opening])],
    ['a writer', ask([system('When you write an article, give it a short title.'), opening])],
    ['a follow-up of the script', ask([opening, said, user('Summarize the conversation.')])],
    ['words typed after the tag', ask([user('[scenario:talk] Write a title for this chat')])],
    [
      'an agent',
      ask([system('Generate a title for the session with set_title.'), opening], {
        toolNames: ['set_title'],
      }),
    ],
  ])('%s gets the script', (_what, request) => {
    expect(kindOf(request)).toBe('scripted');
  });

  it('a demand for data is a side request only where no script covers it', () => {
    const kinds = [user('Rate this'), opening].map((message) =>
      kindOf(ask([message], { structuredOutput: {} })),
    );
    expect(kinds).toEqual(['side', 'scripted']);
  });

  it('a keyword keeps its reply', () => {
    const keywordReplies = [{ keywords: ['title'], reply: 'A title.' }];
    expect(kindOf(ask([user('Write a title for this chat')]), { keywordReplies })).toBe('scripted');
  });

  it('what the greeting showed wins over the wording, both ways', () => {
    const main = ask([system('Create a title for each message that you get.'), opening]);
    const side = ask([system('为这段对话取一个简短的标题，不要解释'), opening]);
    expect([kindOf(main), kindOf(side)]).toEqual(['side', 'scripted']);
    expect([main, side].map((request) => kindOf(request, {}, [main, [side]]))).toEqual(['scripted', 'side']);
  });
});

describe('a rule', () => {
  const main = ask([system('Today is 12 May. Be brief (and kind).'), opening], { toolNames: ['read'] });

  it.each([
    [
      ask([system('Today is 12 May. Label (briefly) what follows.'), opening]),
      { promptPattern: 'Label \\(briefly\\) what follows' },
    ],
    [{ ...main, model: 'small-1.5' }, { modelPattern: '^small-1\\.5$' }],
    [{ ...main, toolNames: [] }, { hasTools: false }],
    [main, undefined],
  ])("is made of what the chat's own request lacks: %#", (side, rule) => {
    expect(rulesAgainst(main, [side, side])).toEqual(rule ? [rule] : []);
  });

  it('needs all its conditions, and ignores what the user said earlier', () => {
    const sides = new SideRequests([{ promptPattern: 'title', hasTools: false, reply: 'T' }]);
    expect(sides.ruleFor(ask([system('Write a Title'), opening])).reply).toBe('T');
    expect(sides.ruleFor(ask([user('A title, please')], { toolNames: ['read'] }))).toBeUndefined();
    expect(sides.ruleFor(ask([user('A title, please'), said, opening]))).toBeUndefined();
  });
});
