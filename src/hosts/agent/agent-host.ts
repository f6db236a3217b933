import type { Channel, Host, ProgramOptions, ProgramResult } from '../../core/host.ts';
import { decodeBytes } from '../../core/text.ts';
import { ownEnvironment } from '../environment.ts';
import { agentCalls } from './calls.ts';
import { AgentConnection, type Silences } from './connection.ts';
import extension from './extension.pl';
import { AgentStreams, type Stream } from './streams.ts';

const MOST_PROGRAM_OUTPUT = 128 * 1024 * 1024;

/** A machine reached through the whole agent. `channel` leads to a Perl that waits for its program. */
export async function agentHost(name: string | null, channel: Channel, silences: Silences): Promise<Host> {
  const connection = new AgentConnection(channel, extension, silences);
  const streams = new AgentStreams(connection, silences.silenceMs);
  const { host, greeting, callToType } = await agentCalls(name, connection);

  function start(argv: string[], env: ProgramOptions['env'], ownSession: boolean): Stream {
    // The agent adds its own PATH.
    const settings = Object.entries({ LC_ALL: 'C', ...env }).map(([name, value]) => `${name}=${value}`);
    return streams.open('start', [Number(ownSession), settings.length, ...settings, ...argv], !ownSession);
  }

  async function run(argv: string[], { env, input = '', signal }: ProgramOptions = {}): Promise<ProgramResult> {
    const program = start(argv, env, false);
    signal?.addEventListener('abort', () => program.kill());
    program.write(Buffer.from(input));
    program.end();
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of program.output) {
      if ((size += chunk.length) > MOST_PROGRAM_OUTPUT) throw connection.reject('a program prints without end');
      chunks.push(chunk);
    }
    if (connection.failure) throw connection.failure;
    return { status: await program.status, stdout: Buffer.concat(chunks), stderr: program.diagnostics() };
  }

  return {
    ...host,
    run,
    start: (argv, how) => start(argv, how?.env, true),
    connect: (path) => streams.open('connect', [path], false),
    ioctlBursts: (fd, { type, countUnread, getModes }, modes, bursts) =>
      callToType(
        ['ioctlBursts', fd, type, countUnread, getModes, modes, ...bursts],
        bursts.reduce((sum, { length }) => sum + length, 0),
      ),
    environment: ownEnvironment(host.facts, loginVariables(greeting)),
  };
}

/** From names and values in turn. The line that starts Perl has set the login's LC_ALL aside. */
function loginVariables(fields: Buffer[]): NodeJS.ProcessEnv {
  const words = fields.map(decodeBytes);
  const { LOGIN_LC_ALL = '', ...variables } = Object.fromEntries(
    words.flatMap((name, at) => (at % 2 === 0 ? [[name, words[at + 1]] as const] : [])),
  );
  return { ...variables, LC_ALL: LOGIN_LC_ALL };
}
