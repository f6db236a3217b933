import { createTypingBackend } from '../../backends/linux/typing.ts';
import { localAgentHost } from '../../hosts/agent/local-agent.ts';
import { socketSyslog } from '../audit-log.ts';
import { runHelper } from '../main.ts';

runHelper(localAgentHost, createTypingBackend, socketSyslog);
