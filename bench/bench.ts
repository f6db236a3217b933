// Prints the table of every file in topics/, or of those that the arguments name.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { cpus, release } from 'node:os';
import { basename } from 'node:path';
import { cleanUp } from '../test/support/cleanup.js';

const topics = readdirSync(`${import.meta.dirname}/topics`).map((file) => basename(file, '.ts'));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : topics;
for (const topic of chosen) assert.ok(topics.includes(topic), `The topics are: ${topics.join(', ')}`);

console.log(`${cpus().length} cores of ${cpus()[0]?.model}, Linux ${release()}, Node ${process.version}\n`);
console.log('| Work | Median | Beside | Median | Ratio | Target |\n|---|--:|---|--:|--:|---|');
for (const topic of chosen) {
  const { default: measureTopic } = (await import(`./topics/${topic}.ts`)) as { default: () => Promise<void> };
  await measureTopic().finally(cleanUp);
}
process.exit();
