import { builtInScenarios } from '../../src/core/scenario/built-in/index.ts';

const SENTENCES = [
  'Rivers carry silt to the coast. ',
  'Gulls follow the fishing boats home. ',
  'Lanterns mark the harbour mouth at dusk. ',
  'Nets dry slowly on the northern wall. ',
  'Morning brings the first ferry across.',
];

export function aTextTurn(sentences = SENTENCES, delayMs = 20) {
  return { kind: 'content', chunks: sentences.map((content) => ({ content, delayMs })) };
}

export function aScenario(id = 'harbour', turns = [aTextTurn()]) {
  return { id, turns };
}

export function builtIn(id) {
  const scenario = builtInScenarios.find((candidate) => candidate.id === id);
  if (!scenario) throw new Error(`No built-in scenario is called ${id}.`);
  return scenario;
}
