import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Channel, Host } from '../../core/host.ts';
import { watch } from '../../core/time.ts';
import { launcherIn, PACKAGE_DIRECTORY, SETUP_DIRECTORY } from '../../helper/locations.ts';
import { encodeGreeting, PROTOCOL_VERSION } from '../../helper/protocol.ts';
import { NOT_STARTED } from '../../hosts/child.ts';
import { helperCommand, SUDO_NAMES } from '../../setup/sudo/programs.ts';
import type { FailedStart } from './failed-start.ts';
import { earlierHelpersGone, HelperSender } from './helper-sender.ts';
import { readReplies } from './replies.ts';
import { explained, HelperUnavailable } from './unavailable.ts';

/** Starts the first installed helper that sudo runs without a password. Otherwise says why not, and what mends that. */
export function startHelper(host: Host, waitOptions: WaitOptions): Promise<HelperSender> {
  return attemptHelper(host, waitOptions).catch(async (error: unknown) => {
    throw await explained(error);
  });
}

/**
 * The same for a caller that has other routes to try. If it has to show the error after all, `explained` words it.
 * Nothing is started before `prepared` has resolved.
 */
export async function attemptHelper(
  host: Host,
  waitOptions: WaitOptions,
  prepared?: Promise<void>,
): Promise<HelperSender> {
  const [launchers] = await Promise.all([
    installedLaunchers(host),
    prepared,
    host.name === null && earlierHelpersGone(),
  ]);
  const failures: FailedStart[] = [];
  for (const launcher of launchers) {
    let failure: FailedStart | undefined;
    for (const sudo of SUDO_NAMES) {
      const started = await tryLauncher(host, sudo, launcher, waitOptions);
      if (started instanceof HelperSender) return started;
      failure = started;
      if (!started.isSudoMissing) break;
    }
    if (failure) failures.push(failure);
  }
  throw new HelperUnavailable(host, failures);
}

export async function installedLaunchers(host: Host): Promise<string[]> {
  const launchers = await host.stat([SETUP_DIRECTORY, PACKAGE_DIRECTORY].map(launcherIn));
  return launchers.filter(({ value }) => value).map(({ path }) => path);
}

async function tryLauncher(
  host: Host,
  sudo: string,
  launcher: string,
  waitOptions: WaitOptions,
): Promise<HelperSender | FailedStart> {
  const channel = host.start(helperCommand(sudo, launcher));
  channel.write(encodeGreeting());
  const replies = readReplies(channel.output);
  const { value: reply } = await new Wait('sudo', waitOptions).for(replies.next()).catch((error: unknown) => {
    channel.end();
    channel.kill?.();
    throw error;
  });
  if (reply?.kind === 'hello' && reply.protocol === PROTOCOL_VERSION)
    return new HelperSender(channel, replies, reply.release);

  channel.end();
  await replies.return();
  const failure = { sudo, launcher, isSudoMissing: !reply && (await isMissing(host, sudo, channel)) };
  if (reply?.kind !== 'refused') return { ...failure, isOutdated: Boolean(reply), said: channel.diagnostics() };
  const { code, message } = reply.error;
  // Before its hello, these mean that sudo started it wrongly or that its installation is damaged.
  if (!['BAD_REQUEST', 'SYSTEM_ERROR', 'HELPER_OUTDATED'].includes(code)) throw new OnptsError(code, message);
  return { ...failure, isOutdated: code === 'HELPER_OUTDATED', said: message };
}

/** A launcher that finds no Node ends with the same status as a sudo that is not there, so sudo is then tried alone. */
async function isMissing(host: Host, sudo: string, { status }: Channel): Promise<boolean> {
  const hasEnded = status !== undefined && (await watch(status)(0));
  return hasEnded && (await status) === NOT_STARTED && (await host.run([sudo, '-V'])).status === NOT_STARTED;
}
