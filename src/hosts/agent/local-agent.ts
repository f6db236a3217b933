import type { Host } from '../../core/host.ts';
import { startChild, SYSTEM_ENV } from '../child.ts';
import { agentHost, START_PERL, type Extension } from './agent-host.ts';

const SILENCE_MS = 60_000;

/** This machine, through the Perl agent. */
export function localAgentHost(extension?: Extension): Promise<Host> {
  return agentHost(null, startChild(['/bin/sh', '-c', START_PERL], SYSTEM_ENV, true), {
    silenceMs: SILENCE_MS,
    extension,
  });
}
