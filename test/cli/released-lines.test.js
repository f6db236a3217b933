import { describeReleasedLines } from './released-lines.js';

describeReleasedLines(25, Number(process.env.SEED ?? 1));
