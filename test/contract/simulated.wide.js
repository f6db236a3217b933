import { describeRead, describeRun, hpux, illumos } from './simulated.js';

const [BASH, DASH, KSH_VI] = [
  ['bash', '--norc', '--noprofile'],
  ['dash', '-i'],
  ['ksh', '-i', '-o', 'vi'],
];
/** termio(7) of HP-UX */
const KERNEL_KEYS = 'intr ^? erase "#" kill @';

describeRun('illumos, in bash, with a 32-bit Perl', illumos({ bits: 32 }), { shell: BASH });
describeRun("illumos, in a zone's tmux", illumos({ zone: 3 }), { shell: DASH, inTmux: true });
describeRun(
  'HP-UX without sid and pgid, in ksh with the keys of the stock .profile',
  hpux({ missingColumns: ['sid', 'pgid'] }),
  { shell: KSH_VI, stty: 'erase ^H' },
);
describeRun("HP-UX, in ksh with the kernel's own keys", hpux(), { shell: KSH_VI, stty: KERNEL_KEYS });
describeRun("HP-UX, in line mode with the kernel's own keys", hpux(), { shell: DASH, stty: KERNEL_KEYS });
describeRead('illumos', illumos({ bits: 32 }), 'root');
describeRead('HP-UX', hpux(), 'alice');
