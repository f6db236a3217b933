import { decodeBytes } from '../../core/text.ts';
import { ownEnvironment } from '../environment.ts';
import type { Extension } from './agent-host.ts';
import program from './extension.pl';

/** What the command and the library ask of the agent, and the helper does not. */
export const EXTENSION: Extension = {
  program,
  members: ({ connection, facts, greeting, callToType }) => ({
    connect: (path) => connection.open('connect', [path], false),
    ioctlBursts: (fd, { type, countUnread, getModes }, modes, bursts) =>
      callToType(
        ['ioctlBursts', fd, type, countUnread, getModes, modes, ...bursts],
        bursts.reduce((sum, { length }) => sum + length, 0),
      ),
    environment: ownEnvironment(facts, loginVariables(greeting)),
  }),
};

/** From names and values in turn. The line that starts Perl has set the login's LC_ALL aside. */
function loginVariables(fields: Buffer[]): NodeJS.ProcessEnv {
  const words = fields.map(decodeBytes);
  const { LOGIN_LC_ALL = '', ...variables } = Object.fromEntries(
    words.flatMap((name, at) => (at % 2 === 0 ? [[name, words[at + 1]] as const] : [])),
  );
  return { ...variables, LC_ALL: LOGIN_LC_ALL };
}
