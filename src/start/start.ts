// The entry point of the command and of the helper. The build writes it out as onpts.cjs and as helper.cjs.
import { bundleOf } from '../helper/locations.ts';
import { runBundle } from './code-cache.ts';

runBundle(bundleOf(import.meta.filename), import.meta.dirname, require);
