import { describeReleasedLines } from './released-lines.js';

describeReleasedLines(300, Number(process.env.SEED ?? 1) + 1);
