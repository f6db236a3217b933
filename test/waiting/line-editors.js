import { afterTest } from '../support/cleanup.js';
import { until } from '../support/until.js';

/**
 * Waits until the program shows its prompt and sleeps there. From now on the terminal says where the cursor is when it
 * is asked, as an emulator would. Some line editors do not go on without that.
 */
export async function untilEditing(terminal, prompt) {
  let answered = 0;
  const timer = setInterval(() => {
    for (const asked = terminal.screen.split('\x1b[6n').length - 1; answered < asked; answered++)
      terminal.press('\x1b[1;1R');
  }, 5);
  afterTest(() => clearInterval(timer));
  await terminal.shows(prompt);
  await until(() => terminal.foreground()?.state === 'S');
}
