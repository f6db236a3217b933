import { commandFor } from '../cli/base-command.ts';
import { runSend } from '../cli/run-send.ts';

export default commandFor('send', runSend);
