import type { Host } from '../../core/host.ts';
import { localPrograms } from '../child.ts';
import { agentCalls } from './calls.ts';
import { AgentConnection } from './connection.ts';

export const LOCAL_SILENCES = { silenceMs: 60_000 };

/** This machine, for the helper. The agent makes system calls alone, so that less code runs as root. */
export async function localAgentHost(): Promise<Host> {
  const programs = localPrograms();
  const connection = new AgentConnection(
    programs.start(['perl']),
    'greet(); serve_requests() while 1;',
    LOCAL_SILENCES,
  );
  return { ...(await agentCalls(null, connection)).host, ...programs };
}
