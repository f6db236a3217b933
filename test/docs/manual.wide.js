import { describeExamples, DOCS, examplesIn } from './examples.js';

describeExamples('the examples in the manual', DOCS.flatMap(examplesIn));
