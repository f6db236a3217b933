const steps = [];

/** Runs `step` after the current test. */
export function afterTest(step) {
  steps.push(step);
}

export async function cleanUp() {
  for (const step of steps.splice(0).reverse()) await step();
}
