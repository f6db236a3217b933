import { run, succeeds, succeedsQuietly } from './run.js';
import { Terminal } from './terminal.js';

/** What every installation must do: type into a real shell, and pass doctor. `command` is the argv of onpts. */
export async function assertMainJob(command, user = 'root') {
  const shell = await Terminal.shell('bash', { user });
  await succeedsQuietly(run([...command, shell.number, 'echo I am $(whoami)'], { user }));
  await shell.shows(`I am ${user}`);
  return succeeds(run([...command, 'doctor'], { user }));
}
