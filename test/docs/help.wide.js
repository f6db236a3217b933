import { Config } from '@oclif/core';
import { PROJECT } from '../support/sandbox.js';
import { describeExamples } from './examples.js';

/** The grant that an example takes away has to be there. */
const beforeOf = (code) => (code.includes('--revoke') ? 'sudo onpts setup --user bob --user alice' : '');

const { commands } = await Config.load(PROJECT);
const examples = commands.flatMap(({ examples = [] }) => examples.map(({ command }) => command));
describeExamples(
  'the examples in --help',
  [...new Set(examples)].map((code) => ({ page: '--help', before: beforeOf(code), language: 'sh', code })),
);
