import Anthropic from '@anthropic-ai/sdk';
import { GoogleGenAI } from '@google/genai';
import { createGateway } from 'ai';
import { Ollama } from 'ollama';
import OpenAI, { AzureOpenAI } from 'openai';

export const API_KEY = 'sk-test-0123456789abcdef';

function openAiAt(url, { prefix = '/v1', azure = false, ...options }) {
  const settings = { apiKey: API_KEY, maxRetries: 0, ...options };
  return azure
    ? new AzureOpenAI({
        baseURL: null,
        endpoint: url,
        deployment: 'my-gpt',
        apiVersion: '2025-04-01-preview',
        ...settings,
      })
    : new OpenAI({ baseURL: url + prefix, ...settings });
}

/** What Google's and Ollama's clients leave to their users: adding up the chunks. */
function addUp(pieces) {
  const joined = (key) => pieces.map((piece) => piece[key] ?? '').join('');
  return {
    text: joined('text'),
    thinking: joined('thinking'),
    calls: pieces.flatMap(({ calls = [] }) => calls),
    deltas: pieces.flatMap(({ thinking, text }) => [thinking, text]).filter(Boolean),
  };
}

/**
 * A conversation in each dialect, held with its maker's own client. `send` and `answerCalls` resolve to
 * `{ text, thinking, calls, deltas, outputTokens, stop }`, taken from the client's accumulator.
 */
export const officialClients = {
  'chat-completions'(url, { tools = [], stream = true, ...options } = {}) {
    const client = openAiAt(url, options);
    const messages = [];
    const next = async (...added) => {
      messages.push(...added);
      const body = {
        model: 'mock',
        messages,
        tools: tools.map((name) => ({ type: 'function', function: { name } })),
      };
      const deltas = [];
      let thinking = '';
      const completion = await (stream
        ? client.chat.completions
            .stream({ ...body, stream_options: { include_usage: true } })
            .on('chunk', ({ choices }) => {
              // OpenAI's own API has no such field, so its accumulator keeps only the last value.
              const { content, reasoning_content, tool_calls } = choices[0]?.delta ?? {};
              thinking += reasoning_content ?? '';
              deltas.push(content || reasoning_content || tool_calls?.[0].function.arguments);
            })
            .finalChatCompletion()
        : client.chat.completions.create(body));
      const { message } = completion.choices[0];
      messages.push(message);
      return {
        text: message.content ?? '',
        thinking: stream ? thinking : (message.reasoning_content ?? ''),
        calls: (message.tool_calls ?? []).map(({ id, function: { name, arguments: json } }) => ({
          id,
          name,
          input: JSON.parse(json),
        })),
        deltas: deltas.filter(Boolean),
        outputTokens: completion.usage.completion_tokens,
        stop: message.refusal ? `refusal: ${message.refusal}` : completion.choices[0].finish_reason,
      };
    };
    return {
      send: (content) => next({ role: 'user', content }),
      answerCalls: (calls, content) =>
        next(...calls.map(({ id }) => ({ role: 'tool', tool_call_id: id, content }))),
    };
  },

  responses(url, { tools = [], stream = true, stateful = false, conversation, ...options } = {}) {
    const client = openAiAt(url, options);
    const history = [];
    let previousId: string | undefined;
    const next = async (...added) => {
      history.push(...added);
      const body = {
        model: 'mock',
        ...(stateful ? { input: added, previous_response_id: previousId } : { input: history }),
        ...(conversation && { input: added, conversation }),
        tools: tools.map((name) => ({ type: 'function', name })),
      };
      const deltas = [];
      const snapshots = {};
      const response = await (stream
        ? client.responses
            .stream(body)
            .on('event', (event) => deltas.push(event.delta))
            .on('response.output_text.delta', ({ snapshot }) => Object.assign(snapshots, { text: snapshot }))
            .finalResponse()
        : client.responses.create(body));
      history.push(...response.output);
      previousId = response.id;
      const items = (type) => response.output.filter((item) => item.type === type);
      const text = items('message')
        .flatMap(({ content }) => content.map((part) => part.text ?? ''))
        .join('');
      const refusal = items('message')[0]?.content[0].refusal;
      // The final response is the server's word; the snapshot is what the client added up.
      if (stream && (snapshots.text ?? '') !== text)
        throw new Error(`The deltas add up to ${snapshots.text}`);
      return {
        text,
        thinking: items('reasoning')
          .flatMap(({ summary }) => summary.map((part) => part.text))
          .join(''),
        calls: items('function_call').map(({ call_id, name, arguments: json }) => ({
          id: call_id,
          name,
          input: JSON.parse(json),
        })),
        deltas: deltas.filter(Boolean),
        outputTokens: response.usage.output_tokens,
        stop: refusal ? `refusal: ${refusal}` : (response.incomplete_details?.reason ?? response.status),
      };
    };
    return {
      send: (content) => next({ role: 'user', content }),
      answerCalls: (calls, output) =>
        next(...calls.map(({ id }) => ({ type: 'function_call_output', call_id: id, output }))),
    };
  },

  messages(url, { tools = [], stream = true, prefix = '/v1', ...options } = {}) {
    // This client adds /v1 itself.
    const unprefixed = (target, init) => fetch(String(target).replace('/v1', prefix), init);
    const client = new Anthropic({
      baseURL: url,
      apiKey: API_KEY,
      maxRetries: 0,
      fetch: unprefixed,
      logLevel: 'off',
      ...options,
    });
    const messages = [];
    const next = async (content) => {
      messages.push({ role: 'user', content });
      const body = {
        model: 'mock',
        max_tokens: 1000,
        messages,
        tools: tools.map((name) => ({ name, input_schema: { type: 'object' } })),
      };
      const deltas = [];
      const message = await (stream
        ? client.messages
            .stream(body)
            .on('streamEvent', ({ delta }) =>
              deltas.push(delta?.text ?? delta?.thinking ?? delta?.partial_json),
            )
            .finalMessage()
        : client.messages.create(body));
      messages.push({ role: 'assistant', content: message.content });
      const blocks = (type) => message.content.filter((block) => block.type === type);
      return {
        text: blocks('text')
          .map((block) => block.text)
          .join(''),
        thinking: blocks('thinking')
          .map((block) => block.thinking)
          .join(''),
        calls: blocks('tool_use').map(({ id, name, input }) => ({ id, name, input })),
        deltas: deltas.filter(Boolean),
        outputTokens: message.usage.output_tokens,
        stop: message.stop_reason,
      };
    };
    return {
      send: next,
      answerCalls: (calls, content) =>
        next(calls.map(({ id }) => ({ type: 'tool_result', tool_use_id: id, content }))),
    };
  },

  gemini(url, { tools = [], stream = true, prefix = '/v1' } = {}) {
    const httpOptions = { baseUrl: prefix === '/v1' ? url : url + prefix };
    const chat = new GoogleGenAI({ apiKey: API_KEY, httpOptions }).chats.create({
      model: 'mock',
      config: {
        thinkingConfig: { includeThoughts: true },
        tools: [{ functionDeclarations: tools.map((name) => ({ name })) }],
      },
    });
    const next = async (message) => {
      const chunks = [];
      if (stream) for await (const chunk of await chat.sendMessageStream({ message })) chunks.push(chunk);
      else chunks.push(await chat.sendMessage({ message }));
      const pieces = chunks
        .flatMap(({ candidates }) => candidates[0].content.parts)
        .map(({ text, thought, functionCall: call }) =>
          call
            ? { calls: [{ id: call.id, name: call.name, input: call.args }] }
            : { [thought ? 'thinking' : 'text']: text },
        );
      const { usageMetadata, candidates } = chunks.at(-1);
      return {
        ...addUp(pieces),
        outputTokens: usageMetadata.candidatesTokenCount,
        stop: candidates[0].finishReason,
      };
    };
    return {
      send: next,
      // With no ids, as in Google's own examples.
      answerCalls: (calls, output) =>
        next(calls.map(({ name }) => ({ functionResponse: { name, response: { output } } }))),
    };
  },

  ollama(url, { tools = [], stream = true, prefix = '/v1' } = {}) {
    const client = new Ollama({ host: prefix === '/v1' ? url : url + prefix });
    const messages = [];
    const next = async (...added) => {
      messages.push(...added);
      const offered = tools.map((name) => ({ type: 'function', function: { name } }));
      const answer = await client.chat({ model: 'mock', messages, tools: offered, stream });
      const chunks = [];
      for await (const chunk of stream ? answer : [answer]) chunks.push(chunk);
      const reply = addUp(
        chunks.map(({ message: { content, thinking, tool_calls } }) => ({
          text: content,
          thinking,
          calls: tool_calls?.map(({ id, function: call }) => ({
            id,
            name: call.name,
            input: call.arguments,
          })),
        })),
      );
      // With no ids, which the client's types lack.
      const tool_calls = reply.calls.map(({ name, input }) => ({ function: { name, arguments: input } }));
      messages.push({ role: 'assistant', content: reply.text, tool_calls });
      return { ...reply, outputTokens: chunks.at(-1).eval_count, stop: chunks.at(-1).done_reason };
    };
    return {
      send: (content) => next({ role: 'user', content }),
      answerCalls: (calls, content) =>
        next(...calls.map(({ name }) => ({ role: 'tool', tool_name: name, content }))),
    };
  },

  gateway(url, { tools = [], stream = true, prefix = '/v1' } = {}) {
    const baseURL = url + (prefix === '/v1' ? '/v3/ai' : prefix);
    const model = createGateway({ baseURL, apiKey: API_KEY })('acme/mock');
    const prompt = [];
    const next = async (role, content) => {
      prompt.push({ role, content });
      const offered = tools.map((name) => ({ type: 'function', name, inputSchema: { type: 'object' } }));
      const answer = await model[stream ? 'doStream' : 'doGenerate']({ prompt, tools: offered });
      const parts = [];
      for await (const part of answer.stream ?? [...answer.content, answer]) {
        if (part.type === 'error') throw new Error(part.error.message);
        parts.push(part);
      }
      const said = (kind) => parts.filter(({ type }) => type === kind || type === `${kind}-delta`);
      const joined = (kind) => said(kind).reduce((all, { text, delta }) => all + (text ?? delta), '');
      const calls = said('tool-call').map((call) => ({ ...call, input: JSON.parse(call.input) }));
      prompt.push({ role: 'assistant', content: [{ type: 'text', text: joined('text') }, ...calls] });
      return {
        text: joined('text'),
        thinking: joined('reasoning'),
        calls: calls.map(({ toolCallId: id, toolName: name, input }) => ({ id, name, input })),
        deltas: parts.flatMap(({ delta }) => delta ?? []),
        outputTokens: parts.at(-1).usage.outputTokens.total,
        stop: parts.at(-1).finishReason.unified,
      };
    };
    const resultOf = ({ id, name }, value) => ({
      type: 'tool-result',
      toolCallId: id,
      toolName: name,
      output: { type: 'text', value },
    });
    return {
      send: (text) => next('user', [{ type: 'text', text }]),
      answerCalls: (calls, value) =>
        next(
          'tool',
          calls.map((call) => resultOf(call, value)),
        ),
    };
  },
};

export const SERVED_DIALECTS = Object.keys(officialClients);
