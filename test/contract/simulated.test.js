import { describeRead, describeRun, hpux, illumos } from './simulated.js';

describeRun('illumos, in ksh93', illumos(), { shell: ['ksh', '-i'] });
describeRun('HP-UX, in a POSIX shell', hpux(), { shell: ['dash', '-i'] });
describeRead('illumos in a zone', illumos({ zone: 3 }), 'alice');
describeRead('HP-UX', hpux(), 'root');
