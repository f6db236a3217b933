const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** The first signal asks the work to stop and say how far it came. A second one ends the process. */
export async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const stopListening = (): void => SIGNALS.forEach((name) => process.off(name, onSignal));
  function onSignal(): void {
    stopListening();
    controller.abort();
  }
  for (const name of SIGNALS) process.on(name, onSignal);
  return work(controller.signal).finally(stopListening);
}
