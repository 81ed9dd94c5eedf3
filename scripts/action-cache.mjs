// Prints the outputs of action.yml's first step: whether chatrig is built already, and else what to cache.
import { resolve } from 'node:path';
import { inputs, isBuilt, packagesAreCurrent } from './build-inputs.mjs';

console.log(`built=${isBuilt() && packagesAreCurrent()}`);
console.log(`key=chatrig-action-${process.platform}-${process.arch}-${inputs}`);
console.log(
  ['paths<<END', ...['dist', 'schemas', 'node_modules'].map((name) => resolve(name)), 'END'].join('\n'),
);
