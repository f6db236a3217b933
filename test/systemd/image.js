// A Debian 13 with systemd, logind, polkit and AppArmor, as a disk for QEMU.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Tree } from '../../packaging/tree.ts';
import { debianRoot } from '../packages/debian-root.js';
import { released } from '../packages/release.js';
import { build } from '../support/cache.js';

export const X86_64 = { qemu: ['qemu-system-x86_64', '-cpu', 'max'], console: 'ttyS0', bus: 'pci' };
/** That of alice, who is an admin. */
export const PASSWORD = randomUUID();

const PACKAGES = [
  ...['linux-image-cloud-amd64', 'systemd-sysv', 'udev', 'dbus', 'libpam-systemd', 'polkitd', 'apparmor'],
  ...['openssh-server', 'sudo', 'procps'],
];

const FILES = {
  'etc/hostname': 'guest',
  'etc/hosts': '127.0.0.1 localhost guest',
  'etc/sysctl.d/tiocsti.conf': 'dev.tty.legacy_tiocsti = 0',
  'etc/systemd/network/qemu.network': '[Match]\nType=ether\n[Network]\nAddress=10.0.2.15/24',
  'etc/ssh/sshd_config.d/keys.conf': 'AuthorizedKeysFile /etc/ssh/authorized_keys',
  'etc/systemd/system/ready.service': `[Unit]
Wants=network-online.target
After=network-online.target ssh.service systemd-user-sessions.service systemd-logind.service
[Service]
ExecStart=/bin/sh -c 'echo the guest is ready >/dev/console'
[Install]
WantedBy=multi-user.target`,
};

const CONFIGURE = `useradd -m -s /bin/bash -G sudo alice; useradd -m -s /bin/bash -p '*' bob
  echo alice:${PASSWORD} | chpasswd
  systemctl enable systemd-networkd ready; systemctl mask serial-getty@ttyS0`;

/** Builds in `directory`. Every account can log in with `publicKey`, and the .deb lies in root's home. */
export function buildSystemdImage(directory, _processor, publicKey) {
  const base = debianRoot('trixie', PACKAGES);
  const additions = new Tree(join(directory, 'additions'));
  for (const [path, text] of Object.entries(FILES)) additions.write(path, `${text}\n`);
  additions.write('etc/ssh/authorized_keys', publicKey);
  additions.copy(released('.deb'), 'root/onpts.deb');
  build(
    `mkdir root work; chmod -R go+rX,go-w additions
    mount -t overlay -o lowerdir="$1",upperdir=additions,workdir=work overlay root
    chroot root sh -ec "$2"; mke2fs -q -t ext4 -d root disk 2G`,
    [base, CONFIGURE],
    directory,
  );
  return { kernel: join(base, 'vmlinuz'), initramfs: join(base, 'initrd.img'), disk: join(directory, 'disk') };
}
