import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, mkdtempSync } from 'node:fs';
import { basename } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { bash, fails, run, succeeds, succeedsQuietly } from '../support/run.js';
import { as, idsOf, SANDBOX } from '../support/sandbox.js';
import { Reader, SHELLS, Terminal } from '../support/terminal.js';

const ENV = { PATH: '/usr/local/bin:/usr/bin:/usr/sbin', TMPDIR: '/tmp', HOME: '/root' };

/** A throwaway Debian that shares the sandbox's terminals, processes and account ids. */
export class Chroot {
  /** `base` comes from `debianRoot`, and is not changed. */
  static async over(base) {
    const system = new Chroot();
    system.directory = mkdtempSync(`${SANDBOX}/chroot-`);
    system.root = `${system.directory}/root`;
    for (const name of ['root', 'upper', 'work']) mkdirSync(`${system.directory}/${name}`);
    const overlay = `mount -t overlay -o lowerdir=${base},upperdir=upper,workdir=work overlay root`;
    const shared = 'mount -t proc proc root/proc && mount --rbind /dev root/dev && cp /etc/hosts root/etc';
    await succeeds(bash(`${overlay} && ${shared}`, { cwd: system.directory }));
    for (const user of ['alice', 'bob', 'carol']) {
      const { uid, gid } = idsOf(user);
      await system.asRoot(`groupadd -g ${gid} ${user}; useradd -u ${uid} -g ${gid} -p '*' ${user}`);
    }
    await system.asRoot('usermod -aG staff alice');
    return system;
  }

  static async forThisTest(base) {
    const system = await this.over(base);
    afterTest(() => succeeds(bash(`umount -l ${system.root} && rm -rf --one-file-system ${system.directory}`)));
    return system;
  }

  run(argv, user = 'root') {
    return run(['chroot', this.root, ...as(user, argv)], { env: ENV });
  }

  /** Gives what the script printed on either stream. */
  asRoot(script) {
    return succeeds(this.run(['sh', '-ec', `exec 2>&1; ${script}`]));
  }

  /** Gives the file's path inside. */
  bring(file) {
    copyFileSync(file, `${this.root}/tmp/${basename(file)}`);
    return `/tmp/${basename(file)}`;
  }

  /** Lays out an onpts of the sandbox as "npm install -g" would, with the sandbox's Node. */
  async installWithNpm(copy = 'onpts') {
    const modules = `${this.root}/usr/local/lib/node_modules`;
    await succeeds(bash(`rm -rf ${modules}; cp -a ${SANDBOX}/${copy}/node_modules ${modules}`));
    copyFileSync(process.execPath, `${this.root}/usr/bin/node`);
    await this.asRoot('ln -sf ../lib/node_modules/onpts/dist/onpts.cjs /usr/local/bin/onpts');
  }

  /** Debian has no switch for it. This is what Ubuntu's alternatives amount to. */
  async makeSudoRsTheDefault() {
    await this.asRoot(`mv /usr/bin/sudo /usr/bin/sudo.ws; mv /usr/sbin/visudo /usr/sbin/visudo.ws
      ln -s /usr/lib/cargo/bin/sudo /usr/bin/sudo; ln -s /usr/lib/cargo/bin/visudo /usr/sbin/visudo`);
  }

  /** Every file, group and sudo rule that has to do with onpts. */
  traces() {
    return this.asRoot(`find /etc /opt /usr /var/lib/dpkg -name '*onpts*' -not -path '/usr/local/*'
      grep -rl onpts /etc/sudoers* /etc/group /etc/gshadow || true`);
  }

  async assertMayType(user, command = ['onpts', '--via', 'helper']) {
    const shell = await Terminal.running(['chroot', this.root, ...as(user, SHELLS.bash)], { owner: user });
    await shell.shows(/[>$] /);
    await succeedsQuietly(this.run([...command, shell.number, 'whoami'], user));
    await shell.shows(new RegExp(`[\r\n]${user}\r`));
  }

  /** `owner` owns the terminal that `user` aims at. */
  async assertRefused(user, owner, message) {
    const reader = await Reader.start({ user: owner });
    await fails(this.run(['onpts', '--via', 'helper', reader.number, 'whoami'], user), 1, message);
    await reader.assertReceived('');
  }

  async assertNoSudoComplains(...programs) {
    for (const program of programs) assert.equal(await this.asRoot(`${program} -n true`), '', program);
  }
}
