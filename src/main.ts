// The command. The build fills "onpts:commands" with the files of src/commands/.
import { commands } from 'onpts:commands';
import { main } from './cli/main.ts';

void main(commands, process.argv.slice(2));
