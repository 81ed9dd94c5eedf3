import { z } from 'zod';
import type { SentToolCall } from '../../../core/ports/llm.ts';
import type { OfferedTool, StructuredOutput } from '../../../core/scenario/chat-request.ts';
import type { Json } from '../../../core/scenario/scenario.ts';

/** A tool, with what the encoder must know to call it. */
export interface DeclaredTool extends OfferedTool {
  readonly namespace?: string;
  /** OpenAI's custom tools take any text in place of JSON. A script gives it as the argument `input`. */
  readonly isCustom?: boolean;
}

const CUSTOM_PARAMETERS = { type: 'object', properties: { input: { type: 'string' } }, required: ['input'] };

/** Any part of a body, which is JSON already. */
export const json = z.custom<Json>().optional();

/** Every dialect declares a tool in these words, at some depth. */
const declaration = z.object({
  type: z.string().nullish(),
  name: z.string().nullish(),
  description: z.string().nullish().catch(undefined),
  parameters: json,
  input_schema: json,
  inputSchema: json,
  parametersJsonSchema: json,
  parameters_json_schema: json,
  annotations: z.object({ readOnlyHint: z.boolean() }).optional().catch(undefined),
  get function() {
    return declaration.nullish();
  },
  get custom() {
    return declaration.nullish().catch(undefined);
  },
  get tools() {
    return z.array(declaration).nullish().catch(undefined);
  },
  get functionDeclarations() {
    return z.array(declaration).nullish();
  },
  get function_declarations() {
    return z.array(declaration).nullish();
  },
});

/** A request's tools. Those that the provider runs itself and that have no name are left out. */
export const toolList = z
  .array(declaration)
  .nullish()
  .transform((declared) => (declared ?? []).flatMap(toolsOf));

function toolsOf(declared: z.output<typeof declaration>): DeclaredTool[] {
  const { type, name, description, annotations, tools } = declared;
  const functionDeclarations = declared.functionDeclarations ?? declared.function_declarations;
  const inner = declared.function ?? declared.custom;
  if (inner) return toolsOf({ ...inner, type, annotations: inner.annotations ?? annotations });
  if (functionDeclarations) return functionDeclarations.flatMap(toolsOf);
  if (!name) return [];
  if (tools) return tools.flatMap(toolsOf).map((tool) => ({ ...tool, namespace: name }));
  const schema =
    declared.parameters ??
    declared.input_schema ??
    declared.inputSchema ??
    declared.parametersJsonSchema ??
    declared.parameters_json_schema;
  // Anthropic calls an ordinary tool "custom", and gives it a schema.
  const isCustom = type === 'custom' && !schema;
  const parameters = isCustom ? CUSTOM_PARAMETERS : schema;
  return [
    {
      name,
      ...(description && { description }),
      ...(!!parameters && { parameters }),
      ...(annotations && { readOnly: annotations.readOnlyHint }),
      ...(isCustom && { isCustom }),
    },
  ];
}

/** The text that a call gives a custom tool. Nothing for a call of any other tool. */
export function customInputOf(call: SentToolCall, tools: readonly DeclaredTool[]): string | undefined {
  if (!tools.find(({ name }) => name === call.name)?.isCustom) return undefined;
  const { input }: { input?: unknown } = JSON.parse(call.argumentsJson);
  return typeof input === 'string' ? input : call.argumentsJson;
}

const named = z.object({ name: z.string() }).optional();

/** The name of the tool that must be called, or `true` when any one must be. */
export const toolChoice = z
  .union([
    z.string().transform((choice) => choice === 'required'),
    z
      .object({ type: z.string(), name: z.string().optional(), function: named, custom: named })
      .transform((choice) => (choice.function ?? choice.custom ?? choice).name ?? choice.type === 'any'),
  ])
  .catch(false);

/** OpenAI's and Anthropic's ways to ask for JSON. */
export const outputFormat = z
  .object({
    type: z.enum(['json_schema', 'json_object']),
    schema: json,
    json_schema: z.object({ schema: json }).optional(),
  })
  .transform((format) => jsonOutput((format.json_schema ?? format).schema))
  .optional()
  .catch(undefined);

export function jsonOutput(schema: Json | undefined): StructuredOutput {
  return schema ? { schema } : {};
}

/** A call that leaves the model no choice of tool is a way to ask for data. */
export function forcedCall(
  tools: readonly OfferedTool[],
  choice: string | boolean,
): StructuredOutput | undefined {
  const tool = tools.find(({ name }) => name === choice || (choice === true && tools.length === 1));
  return tool && { ...jsonOutput(tool.parameters), toolName: tool.name };
}
