import Anthropic from '@anthropic-ai/sdk';
import OpenAI from 'openai';

export const API_KEY = 'sk-test-0123456789abcdef';

/**
 * A conversation in each dialect, held with its maker's own client. `send` and `answerCalls` resolve to
 * `{ text, thinking, calls, deltas, outputTokens }`, taken from the client's accumulator.
 */
export const officialClients = {
  'chat-completions'(url, { tools = [], stream = true, prefix = '/v1', ...options } = {}) {
    const client = new OpenAI({ baseURL: url + prefix, apiKey: API_KEY, maxRetries: 0, ...options });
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
      };
    };
    return {
      send: (content) => next({ role: 'user', content }),
      answerCalls: (calls, content) =>
        next(...calls.map(({ id }) => ({ role: 'tool', tool_call_id: id, content }))),
    };
  },

  responses(url, { tools = [], stream = true, prefix = '/v1', stateful = false, ...options } = {}) {
    const client = new OpenAI({ baseURL: url + prefix, apiKey: API_KEY, maxRetries: 0, ...options });
    const history = [];
    let previousId: string | undefined;
    const next = async (...added) => {
      history.push(...added);
      const body = {
        model: 'mock',
        ...(stateful ? { input: added, previous_response_id: previousId } : { input: history }),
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
        .flatMap(({ content }) => content.map((part) => part.text))
        .join('');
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
      };
    };
    return {
      send: next,
      answerCalls: (calls, content) =>
        next(calls.map(({ id }) => ({ type: 'tool_result', tool_use_id: id, content }))),
    };
  },
};
