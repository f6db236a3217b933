// A guest's kernel and initramfs, made from the Debian packages of its processor.
import { execFile } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';

/** Debian 12 has a kernel for every processor that boots with the modules below. */
const USUAL_RELEASE = 'bookworm';
const PROGRAMS = ['busybox-static', 'dash', 'perl-base', 'dropbear-bin'];
const LIBRARIES = ['libc6', 'libcrypt1', 'libtomcrypt1', 'libtommath1', 'libgmp10', 'zlib1g'];
/** In the order of loading. Each kernel has some of them built in. */
const MODULES = [
  ...['virtio', 'virtio_ring', 'virtio_pci_modern_dev', 'virtio_pci_legacy_dev', 'virtio_pci', 'virtio_ccw'],
  ...['rng-core', 'virtio-rng', 'failover', 'net_failover', 'virtio_net'],
];

async function output([command, ...args], options) {
  return (await promisify(execFile)(command, args, { maxBuffer: Infinity, ...options })).stdout;
}

/** Builds in `directory`. Root and alice can log in with `publicKey`. */
export async function buildImage(directory, { architecture, kernelPackage, release = USUAL_RELEASE }, publicKey) {
  const [root, kernelFiles] = [join(directory, 'root'), join(directory, 'kernel')];
  const apt = await privateApt(join(directory, 'apt'), architecture, release);
  await apt.unpack([...PROGRAMS, ...LIBRARIES], root);
  await apt.unpack([await apt.firstDependency(kernelPackage)], kernelFiles);

  const put = (path, content) => {
    mkdirSync(dirname(join(root, path)), { recursive: true, mode: 0o755 });
    writeFileSync(join(root, path), content, { mode: 0o644 });
  };
  put('etc/passwd', 'root:x:0:0::/root:/bin/sh\nalice:x:1000:1000::/home/alice:/bin/sh\n');
  put('etc/group', 'root:x:0:\ntty:x:5:\nalice:x:1000:\n');
  for (const home of ['root', 'home/alice']) put(`${home}/.ssh/authorized_keys`, publicKey);
  for (const empty of ['proc', 'dev', 'tmp', 'modules', 'var/run']) mkdirSync(join(root, empty), { recursive: true });
  copyFileSync(join(import.meta.dirname, 'init.sh'), join(root, 'init'));
  chmodSync(join(root, 'init'), 0o755);

  const files = readdirSync(kernelFiles, { recursive: true }).map((file) => join(kernelFiles, file));
  MODULES.forEach((name, order) => {
    const module = files.find((file) => basename(file) === `${name}.ko`);
    if (module) copyFileSync(module, join(root, 'modules', `${String(order).padStart(2, '0')}-${name}.ko`));
  });
  const pack = 'rm -rf usr/share usr/lib/*/gconv && find . | cpio --quiet -o -H newc >../initramfs';
  await output(['sh', '-c', pack], { cwd: root });
  return { kernel: files.find((file) => /\/boot\/vmlinu[xz]-/.test(file)), initramfs: join(directory, 'initramfs') };
}

/** apt for another processor, with this machine's Debian mirror and a state of its own. */
async function privateApt(directory, architecture, release) {
  const mirrors = await output(['apt-get', 'indextargets', '--format', '$(REPO_URI)', 'Label: Debian']);
  const [mirror] = mirrors.split('\n');
  if (!mirror) throw new Error('apt knows no Debian mirror. This needs a Debian machine, after "apt-get update".');
  for (const folder of ['lists/partial', 'none']) mkdirSync(join(directory, folder), { recursive: true });
  writeFileSync(join(directory, 'sources.list'), `deb ${mirror} ${release} main\n`);
  const settings = Object.entries({
    'APT::Architecture': architecture,
    'APT::Architectures': architecture,
    'Acquire::Languages': 'none',
    'Dir::Etc::SourceList': join(directory, 'sources.list'),
    'Dir::Etc::SourceParts': join(directory, 'none'),
    'Dir::State::Lists': join(directory, 'lists'),
    'Dir::State::Status': '/dev/null',
    'Dir::Cache': directory,
  }).flatMap(([name, value]) => ['-o', `${name}=${value}`]);
  await output(['apt-get', ...settings, '--error-on=any', 'update']);

  return {
    firstDependency: async (name) =>
      /Depends: (\S+)/.exec(await output(['apt-cache', ...settings, 'depends', name]))[1],
    async unpack(names, destination) {
      const downloads = `${destination}.debs`;
      mkdirSync(downloads);
      await output(['apt-get', ...settings, 'download', ...names], { cwd: downloads });
      for (const file of readdirSync(downloads)) await output(['dpkg-deb', '-x', join(downloads, file), destination]);
    },
  };
}
