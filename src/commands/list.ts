import { commandFor } from '../cli/base-command.ts';
import { runList } from '../cli/run-list.ts';

export default commandFor('list', runList);
