import { execFileSync, spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { PROJECT } from '../support/sandbox.js';
import { freePort } from '../support/sshd.js';
import { buildImage } from './image.js';

/** A Linux machine under software emulation. It reaches no network, and its ssh port is forwarded to loopback. */
export class Guest {
  #directory = mkdtempSync(join(tmpdir(), 'onpts-guest-'));
  #qemu;
  #ssh;

  async boot(processor, makeImage = buildImage) {
    const key = join(this.#directory, 'key');
    execFileSync('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', key]);
    const { kernel, initramfs, disk } = await makeImage(this.#directory, processor, readFileSync(`${key}.pub`));
    const port = await freePort();
    const settings = [
      ...['HostName=127.0.0.1', `Port=${port}`, `IdentityFile=${key}`, 'IdentitiesOnly=yes', 'IdentityAgent=none'],
      ...[`UserKnownHostsFile=${this.#directory}/known`, 'StrictHostKeyChecking=accept-new', 'LogLevel=error'],
    ];
    this.#ssh = ['ssh', '-F', 'none', ...settings.flatMap((setting) => ['-o', setting])];

    const { qemu, bus, console } = processor;
    this.#qemu = new Program([
      ...[...qemu, '-accel', 'tcg', '-m', '512', '-nodefaults', '-display', 'none', '-serial', 'stdio', '-no-reboot'],
      ...['-kernel', kernel, '-initrd', initramfs, '-append', `console=${console} panic=-1 quiet root=/dev/vda rw`],
      ...(disk ? ['-drive', `file=${disk},format=raw,if=virtio,cache=unsafe`] : []),
      ...['-netdev', `user,id=net,restrict=on,hostfwd=tcp:127.0.0.1:${port}-:22`],
      ...['-device', `virtio-net-${bus},netdev=net${bus === 'pci' ? ',romfile=' : ''}`, '-device', `virtio-rng-${bus}`],
    ]);
    await this.#qemu.prints(/the guest is ready/);
  }

  async destroy() {
    await this.#qemu?.stop();
    rmSync(this.#directory, { recursive: true, force: true });
  }

  /** Runs the built onpts here, aimed at the guest's root. */
  async onpts([command, ...args], input = '') {
    const argv = [process.execPath, join(PROJECT, 'dist/onpts.cjs'), command, '-H', 'root@guest', '--timeout', '120'];
    const onpts = new Program([...argv, ...args], { ONPTS_SSH: this.#ssh.join(' ') });
    onpts.endInput(input);
    return { status: await onpts.status, stdout: onpts.stdout, stderr: onpts.stderr };
  }

  /** Runs a command over ssh, on a new terminal if `-tt` is among the options. */
  login(user, command, ...options) {
    const login = new Program([...this.#ssh, ...options, '-e', 'none', `${user}@guest`, command]);
    afterTest(() => login.stop());
    return login;
  }

  /** Logs in on a new terminal and runs this Perl there, once `stty` has set those modes. */
  async terminal(user, modes, perl) {
    const command = `stty ${modes} && exec perl -e '$| = 1; print "pid $$ on ", readlink("/proc/self/fd/0"), "\\n"; ${perl}'`;
    const login = this.login(user, command, '-tt');
    const [, pid, name] = await login.prints(/pid (\d+) on \/dev\/(pts\/\d+)\s/);
    return Object.assign(login, { pid: Number(pid), name });
  }
}

class Program {
  stdout = '';
  stderr = '';
  #child;

  constructor([command, ...args], env) {
    const child = (this.#child = spawn(command, args, { env: { ...process.env, ...env } }));
    for (const stream of ['stdout', 'stderr']) child[stream].on('data', (bytes) => (this[stream] += bytes));
    child.stdin.on('error', () => {});
    child.on('error', (error) => (this.stderr += error.message));
    this.status = new Promise((resolve) => child.on('close', resolve));
  }

  write(bytes) {
    this.#child.stdin.write(bytes);
  }

  endInput(bytes) {
    this.#child.stdin.end(bytes);
  }

  /** Resolves to the match, and rejects if the program ends first. */
  prints(pattern) {
    return new Promise((resolve, reject) => {
      const look = () => {
        if (!pattern.test(this.stdout)) return;
        this.#child.stdout.off('data', look);
        resolve(pattern.exec(this.stdout));
      };
      this.#child.stdout.on('data', look);
      look();
      this.status.then(() => reject(new Error(`It ended without printing ${pattern}:\n${this.stdout}${this.stderr}`)));
    });
  }

  stop() {
    this.#child.kill();
    return this.status;
  }
}
