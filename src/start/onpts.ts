// The program onpts.cjs. oclif loads this file again, as a module, to find the commands.
import { bundleOf } from '../helper/locations.ts';
import { loadBundle } from './code-cache.ts';

const bundle = loadBundle(bundleOf(import.meta.filename), require) as { main(words: string[]): Promise<void> };
Object.assign(module, { exports: bundle });
if (require.main === module) void bundle.main(process.argv.slice(2));
