// The program helper.cjs.
import { bundleOf } from '../helper/locations.ts';
import { loadBundle } from './code-cache.ts';

loadBundle(bundleOf(import.meta.filename), require);
