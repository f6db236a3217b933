import type { Patience } from '../../core/delivery/typist.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { lastLine } from '../../core/text.ts';
import { launcherIn, PACKAGE_DIRECTORY, SETUP_DIRECTORY } from '../../helper/locations.ts';
import { encodeGreeting, PROTOCOL_VERSION } from '../../helper/protocol.ts';
import { setupCommand } from '../../setup/setup-command.ts';
import { earlierHelpersGone, HelperTypist } from './helper-typist.ts';
import { readReplies } from './replies.ts';

/** Starts the first installed helper that sudo runs without a password. Otherwise says which command mends that. */
export async function startHelper(host: Host, patience: Patience): Promise<HelperTypist> {
  if (host.name === null) await earlierHelpersGone();
  let failure: OnptsError | undefined;
  for (const path of await installedLaunchers(host)) {
    const started = await tryLauncher(host, path, patience);
    if (started instanceof HelperTypist) return started;
    failure = started;
  }
  if (failure) throw failure;
  throw new OnptsError(
    'NOT_SET_UP',
    `Typing into another terminal takes root, and onpts is not set up here.\nRun this once: ${setupCommand(host.name)}`,
  );
}

export async function installedLaunchers(host: Host): Promise<string[]> {
  const launchers = await host.stat([SETUP_DIRECTORY, PACKAGE_DIRECTORY].map(launcherIn));
  return launchers.filter(({ value }) => value).map(({ path }) => path);
}

async function tryLauncher(host: Host, launcher: string, patience: Patience): Promise<HelperTypist | OnptsError> {
  const channel = host.start(['sudo', '-n', launcher]);
  channel.write(encodeGreeting());
  const replies = readReplies(channel.output);
  const { value: reply } = await new Wait('sudo', patience).for(replies.next()).catch((error: unknown) => {
    channel.end();
    throw error;
  });
  if (reply?.kind === 'hello' && reply.protocol === PROTOCOL_VERSION)
    return new HelperTypist(channel, replies, reply.release);

  channel.end();
  await replies.return();
  const setup = setupCommand(host.name);
  if (reply?.kind === 'refused') return new OnptsError(reply.error.code, reply.error.message);
  if (reply)
    return new OnptsError(
      'HELPER_OUTDATED',
      `The installed helper does not fit this onpts.\nTo replace it, run: ${setup}`,
    );

  const said = lastLine(channel.diagnostics());
  if (/^sudo: (command not found|No such file)/.test(said)) {
    return new OnptsError(
      'NOT_SET_UP',
      'The helper runs through sudo, which is not installed.\nInstall sudo, or run onpts as root.',
    );
  }
  if (channel.diagnostics().includes('no new privileges')) {
    return new OnptsError(
      'NOT_SET_UP',
      'The helper runs through sudo, which a sandbox around this process has disarmed.\nRun onpts outside it.',
    );
  }
  if (/password is required|not allowed|not in the sudoers|authentication is required/.test(said)) {
    return new OnptsError(
      'NOT_SET_UP',
      `Permission denied: your account has not been granted the helper.\nAn admin grants it with: ${setup} --user YOUR_NAME`,
    );
  }
  return new OnptsError(
    'NOT_SET_UP',
    `The helper does not start (${said || 'it says nothing'}).\nTo reinstall it, run: ${setup}`,
  );
}
