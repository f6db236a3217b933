import type { Probes, PtyKind } from '../../../backends/shared/probes.ts';
import type { Backend } from '../../../core/backend.ts';
import type { WaitOptions } from '../../../core/delivery/sender.ts';
import { toOnptsError } from '../../../core/errors.ts';
import { throwIfAborted } from '../../../core/time.ts';
import { fromError, passed, type Check } from '../check.ts';
import { measureLimits } from './limits.ts';
import { measureModes } from './modes.ts';
import { measurePs } from './ps.ts';
import { measureHangUp, measureRequests } from './requests.ts';
import { withTestPty, type Measurement } from './test-pty.ts';

const START_MS = 10_000;
const REPORT = 'Please report this, with the output of "onpts doctor --json".';

/** Compares what the backend assumes with what the machine does, on ptys of our own. */
export async function measure(backend: Backend, probes: Probes, options: WaitOptions): Promise<Check[]> {
  const waitOptions = { timeoutMs: options.timeoutMs ?? START_MS, signal: options.signal };
  const checks: Check[] = [];
  for (const kind of probes.ptyKinds) checks.push(...(await measureKind(backend, probes, kind, waitOptions)));
  const measured = await probes.evidence?.();
  if (measured)
    checks.push(toCheck('system', { summary: 'its device nodes and tools are listed by --json', measured }));
  return checks;
}

async function measureKind(
  backend: Backend,
  probes: Probes,
  kind: PtyKind,
  waitOptions: WaitOptions,
): Promise<Check[]> {
  const nameOf = (topic: string): string => (probes.ptyKinds.length > 1 ? `${topic} (${kind.name})` : topic);
  const unmeasured = (name: string, error: unknown): Check => {
    throwIfAborted(waitOptions.signal);
    const failure = toOnptsError(error);
    if (failure.code === 'HOST_UNREACHABLE') throw failure;
    return fromError(name, 'warning', failure);
  };

  return withTestPty(backend, kind, waitOptions, async (testPty) => {
    const { canType, ...requests } = await measureRequests(testPty);
    // A kind of pty that cannot be typed into loses no byte, so its dangers are mere differences.
    const isUsed = canType || kind.required;
    const check = async (name: string, measurement: Measurement | Promise<Measurement>): Promise<Check> => {
      try {
        const found = await measurement;
        return toCheck(name, isUsed ? found : { ...found, dangers: [], differences: found.dangers });
      } catch (error) {
        return unmeasured(name, error);
      }
    };
    return [
      await check(nameOf('requests'), requests),
      await check(nameOf('modes'), measureModes(testPty)),
      canType
        ? await check(nameOf('limits'), measureLimits(testPty))
        : passed(nameOf('limits'), `not measured, since TIOCSTI is refused to uid ${backend.host.facts.uid} here`),
      await check(nameOf('ps'), measurePs(backend.host, probes, testPty.pid)),
      await check(nameOf('hang-up'), measureHangUp(testPty)),
    ];
  }).catch((error: unknown) => [unmeasured(nameOf('measurements'), error)]);
}

function toCheck(name: string, { summary, dangers = [], differences = [], measured }: Measurement): Check {
  const surprises = [...dangers, ...differences].join('; ');
  if (surprises === '') return { name, status: 'ok', detail: summary, remedy: null, measured };
  if (dangers.length === 0) return { name, status: 'warning', detail: surprises, remedy: REPORT, measured };
  return { name, status: 'failed', detail: `${surprises}, so bytes could be lost`, remedy: REPORT, measured };
}
