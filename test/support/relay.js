// Stands between onpts and ssh, and breaks the connection once so many bytes have been sent.
// usage: relay.js cut BYTES COMMAND...  |  relay.js freeze BYTES COMMAND...
import { spawn } from 'node:child_process';

const [mode, limit, command, ...args] = process.argv.slice(2);
const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
child.stdin.on('error', () => {});

let sent = 0;
process.stdin.on('data', (chunk) => (sent += chunk.length)).pipe(child.stdin);
child.stdout.on('data', (chunk) => {
  if (sent < Number(limit)) process.stdout.write(chunk);
  else if (mode === 'cut') child.kill('SIGKILL');
});
child.on('close', () => process.exit(255));
