// The program onpts.cjs. oclif loads this file again, as a module, to find the commands.
import { bundleOf } from '../helper/locations.ts';
import { loadBundle } from './code-cache.ts';

const { exports: bundle, warmCache } = loadBundle(bundleOf(import.meta.filename), require);
Object.assign(module.exports, bundle, { warmCache });
if (require.main === module) void (bundle as typeof import('../main.ts')).main(process.argv.slice(2));
