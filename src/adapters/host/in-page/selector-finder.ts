import { buttonCandidates, inputCandidates, responseCandidates, stateSelectors } from './candidates.ts';
import { FINDER_KEY, type SelectorFinder } from './protocol.ts';

const finder: SelectorFinder = {
  inputs: inputCandidates,
  buttons: buttonCandidates,
  responses: responseCandidates,
  states: stateSelectors,
  isValid(selector) {
    try {
      document.createDocumentFragment().querySelector(selector);
      return true;
    } catch {
      return false;
    }
  },
};

Object.defineProperty(globalThis, FINDER_KEY, { value: finder, configurable: true });
