/** Each guest: Debian's name for its processor, what `uname -m` prints there, and how QEMU makes such a machine. */
export const PROCESSORS = [
  {
    architecture: 'arm64',
    machine: 'aarch64',
    littleEndian: true,
    kernelPackage: 'linux-image-cloud-arm64',
    qemu: ['qemu-system-aarch64', '-machine', 'virt', '-cpu', 'cortex-a57'],
    console: 'ttyAMA0',
    bus: 'pci',
  },
  {
    architecture: 's390x',
    machine: 's390x',
    littleEndian: false,
    kernelPackage: 'linux-image-s390x',
    qemu: ['qemu-system-s390x', '-machine', 's390-ccw-virtio'],
    console: 'ttysclp0',
    bus: 'ccw',
  },
  {
    architecture: 'ppc64el',
    machine: 'ppc64le',
    littleEndian: true,
    kernelPackage: 'linux-image-powerpc64le',
    qemu: ['qemu-system-ppc64', '-machine', 'pseries,x-vof=on', '-cpu', 'power9'],
    console: 'hvc0',
    bus: 'pci',
  },
];
