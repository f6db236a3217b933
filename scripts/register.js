// For "node --import": lets scripts and tests import the source as it is, TypeScript and Perl.
import { readFileSync } from 'node:fs';
import { register } from 'node:module';
import { isMainThread } from 'node:worker_threads';
import { register as registerTypeScript } from 'tsx/esm/api';

// Node loads this file again, in the thread where it runs the hook below.
if (isMainThread) {
  registerTypeScript();
  register(import.meta.url);
}

export function load(url, context, nextLoad) {
  if (!url.endsWith('.pl')) return nextLoad(url, context);
  const source = `export default ${JSON.stringify(readFileSync(new URL(url), 'utf8'))};`;
  return { format: 'module', source, shortCircuit: true };
}
