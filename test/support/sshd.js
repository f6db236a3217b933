import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { SANDBOX } from './sandbox.js';
import { until } from './until.js';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

let started;

/**
 * An sshd on loopback that lives as long as the sandbox. Resolves to the ONPTS_SSH that reaches it. Every host name
 * leads there, except "dead", whose port is closed.
 */
export function sshCommand() {
  return (started ??= start());
}

async function start() {
  const directory = `${SANDBOX}/ssh`;
  for (const path of [directory, '/run/sshd']) mkdirSync(path, { recursive: true });
  for (const key of ['host', 'client'])
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', `${directory}/${key}`]);
  copyFileSync(`${directory}/client.pub`, `${directory}/authorized`);
  writeFileSync(`${directory}/known`, `test ${readFileSync(`${directory}/host.pub`)}`);
  writeFileSync(`${directory}/banner`, 'Authorised use only.\n');
  // A locked root could not log in even by key.
  execFileSync('usermod', ['--password', '*', 'root']);

  const port = await freePort();
  const write = (name, settings) => writeFileSync(`${directory}/${name}`, `${settings.join('\n')}\n`);
  write('sshd_config', [
    'ListenAddress 127.0.0.1',
    `HostKey ${directory}/host`,
    `AuthorizedKeysFile ${directory}/authorized`,
    `Banner ${directory}/banner`,
    ...['PasswordAuthentication no', 'KbdInteractiveAuthentication no', 'StrictModes no', 'UsePAM no', 'PidFile none'],
  ]);
  write('ssh_config', [
    ...['Host dead', `Port ${await freePort()}`, 'Host *', `Port ${port}`, 'HostName 127.0.0.1', 'HostKeyAlias test'],
    `IdentityFile ${directory}/client`,
    `UserKnownHostsFile ${directory}/known`,
    ...['IdentitiesOnly yes', 'IdentityAgent none', 'KexAlgorithms curve25519-sha256'],
  ]);

  await startSshd(port);
  return `ssh -F ${directory}/ssh_config`;
}

/** An sshd with the keys of `sshCommand`. `launcher` is a command line to run it under. */
export async function startSshd(port, launcher = []) {
  let log = '';
  const [command, ...args] = [
    ...launcher,
    '/usr/sbin/sshd',
    '-D',
    '-e',
    '-f',
    `${SANDBOX}/ssh/sshd_config`,
    '-p',
    String(port),
  ];
  const sshd = spawn(command, args, { stdio: ['ignore', 'ignore', 'pipe'] });
  sshd.stderr.on('data', (text) => (log = (log + text).slice(-2000)));
  await until(
    () => log.includes('Server listening'),
    () => `sshd, which says: ${log}`,
  );
  return sshd;
}

/** An ONPTS_SSH that needs no server: it runs the remote command here, after `first`, which has the host in `$3`. */
export function standInSsh(first = ':') {
  return `stand_in() { ${first}; exec /bin/sh -c "$4"; }; stand_in`;
}

/** The same as `sshCommand`, through a relay on loopback that holds all bytes for `delayMs` each way. */
export async function slowSshCommand(delayMs) {
  const ssh = await sshCommand();
  const port = Number(/^Host \*\nPort (\d+)/m.exec(readFileSync(`${SANDBOX}/ssh/ssh_config`, 'utf8'))[1]);
  const relay = createServer({ allowHalfOpen: true, noDelay: true }, (near) => {
    const far = connect({ host: '127.0.0.1', port, allowHalfOpen: true, noDelay: true });
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      from.on('data', (bytes) => setTimeout(() => to.write(bytes), delayMs));
      from.on('end', () => setTimeout(() => to.end(), delayMs));
      from.on('error', () => to.destroy());
    }
  });
  await once(relay.listen(0, '127.0.0.1').unref(), 'listening');
  return `${ssh} -p ${relay.address().port}`;
}
