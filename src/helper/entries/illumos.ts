import { createTypingBackend } from '../../backends/illumos/typing.ts';
import { localAgentHost } from '../../hosts/agent/local-agent.ts';
import { loggerSyslog } from '../audit-log.ts';
import { runHelper } from '../main.ts';

// The stock systems discard auth.notice, or only show it on the console. daemon.notice reaches /var/adm/messages.
runHelper(localAgentHost, createTypingBackend, (host) => loggerSyslog(host, 'daemon.notice'));
