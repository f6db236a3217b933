import { until } from '../support/until.js';

/** Closes the terminal, and gives the next one of that number. `open` starts a terminal. */
export async function successorOf(terminal, open) {
  await terminal.close();
  // The kernel frees a number a moment after the last close.
  return until(async () => {
    const candidate = await open();
    return candidate.name === terminal.name ? candidate : void (await candidate.close());
  });
}
