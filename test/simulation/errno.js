class Errno extends Error {}

export function fail(errno) {
  throw new Errno(errno);
}

/** A system call's outcome, as a Host gives it. */
export function attempt(call) {
  try {
    return { value: call() };
  } catch (error) {
    if (error instanceof Errno) return { errno: error.message };
    throw error;
  }
}
