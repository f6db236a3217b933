// Stands between onpts and ssh, to count round trips or to break the connection.
// usage: relay.js count FILE COMMAND...  |  relay.js cut BYTES COMMAND...  |  relay.js freeze BYTES COMMAND...
import { spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';

const [mode, value, command, ...args] = process.argv.slice(2);
const child = spawn(command, args, { stdio: ['pipe', 'pipe', 'inherit'] });
child.stdin.on('error', () => {});
process.stdin.on('end', () => child.stdin.end());

let sent = 0;
let questions = 0;
let isAnswered = false;
process.stdin.on('data', (chunk) => {
  // A question that follows an answer starts a round trip.
  if (isAnswered && mode === 'count') appendFileSync(value, `${++questions}\n`);
  isAnswered = false;
  sent += chunk.length;
  child.stdin.write(chunk);
});

// Answers are held for a moment, as a network would, so that those to one batch arrive together.
const held = [];
let timer;
function release() {
  isAnswered = true;
  process.stdout.write(Buffer.concat(held.splice(0)));
}
child.stdout.on('data', (chunk) => {
  if (mode === 'count') {
    held.push(chunk);
    clearTimeout(timer);
    timer = setTimeout(release, 60);
  } else if (sent < Number(value)) process.stdout.write(chunk);
  else if (mode === 'cut') child.kill('SIGKILL');
});
child.on('close', () => {
  if (held.length > 0) release();
  process.exit(255);
});
