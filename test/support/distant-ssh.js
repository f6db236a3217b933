// Counts and traces the round trips of a command, with a stand-in for ssh that is 100 ms away.
//
// usage: distant-ssh.js TRACE_FILE -T -- [USER@]HOST COMMAND
//
// It runs COMMAND on this machine, as USER if there is one. Each line of the trace is a request, after the number of
// the round trip that it belongs to: one more than that of the latest answer that onpts had when it asked.
import { spawn } from 'node:child_process';
import { appendFileSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { as, environmentOf } from './sandbox.js';

const ROUND_TRIP_MS = 100;
const END_OF_PROGRAM = '\n__END__\n';
const MARK = '\0onpts agent\0';

const [traceFile, , , destination, command] = process.argv.slice(2);
const user = /^(.*)@/.exec(destination)?.[1] ?? 'root';
const [program, ...args] = as(user, ['/bin/sh', '-c', command]);
const env = environmentOf(user);
const agent = spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'], env, cwd: env.HOME });

/** The round trip of each request that has no reply yet. The first is that of the greeting, which comes with the login. */
const unanswered = [{ trip: 0, at: performance.now() }];
const lastRequestTo = new Map();
const answers = [];
let latestAnswered = 0;
let hasExited = false;

const onRequests = framesAfter(END_OF_PROGRAM, ([call, ...fields]) => {
  const request = { trip: latestAnswered + 1, at: performance.now() };
  unanswered.push(request);
  if (['start', 'connect', 'write', 'end'].includes(call)) lastRequestTo.set(fields[0], request);
  appendFileSync(traceFile, `${request.trip} ${describe(call, fields)}\n`);
});
const onAnswers = framesAfter(MARK, ([kind, id], bytes) => {
  answers.push({ ...(kind === 'reply' ? unanswered.shift() : lastRequestTo.get(id)), bytes });
});

process.stdout.on('error', () => {}).write(MARK);
agent.stdin.on('error', () => {});
process.stdin.on('data', onRequests).pipe(agent.stdin);
agent.stdout.on('data', onAnswers);
agent.on('close', () => (hasExited = true));

// Answers wait until onpts has nothing left to do, so that a busy machine does not split one batch in two.
for (let quiet = 0; !hasExited || answers.length > 0; await sleep(5)) {
  quiet = isAsleep(process.ppid) ? quiet + 1 : 0;
  const [first] = answers;
  if (!first || quiet < 3 || performance.now() < first.at + ROUND_TRIP_MS) continue;
  if (unanswered[0]?.trip <= first.trip && !hasExited) continue;
  const end = answers.findIndex(({ trip }) => trip > first.trip);
  latestAnswered = Math.max(latestAnswered, first.trip);
  process.stdout.write(Buffer.concat(answers.splice(0, end < 0 ? Infinity : end).map(({ bytes }) => bytes)));
  quiet = 0;
}
process.stdin.destroy();

function isAsleep(pid) {
  try {
    return /\) S [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return true;
  }
}

/** A consumer of chunks, which calls `onFrame` with the fields and the bytes of each frame that follows `start`. */
function framesAfter(start, onFrame) {
  let [rest, hasStarted] = [Buffer.alloc(0), false];
  return (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    if (!hasStarted && !rest.includes(start)) return;
    if (!hasStarted) [rest, hasStarted] = [rest.subarray(rest.indexOf(start) + start.length), true];
    const frames = split(rest);
    for (const frame of frames) onFrame(fieldsOf(frame), frame);
    rest = rest.subarray(Buffer.concat(frames).length);
  };
}

function split(bytes) {
  const frames = [];
  for (let at = 0, end; at + 4 <= bytes.length && (end = at + 4 + bytes.readUInt32BE(at)) <= bytes.length; at = end)
    frames.push(bytes.subarray(at, end));
  return frames;
}

function fieldsOf(frame) {
  return split(frame.subarray(4)).map((field) => field.toString('latin1', 4));
}

function describe(call, fields) {
  // What is written to an agent under sudo is a request in turn.
  const inner = call === 'write' ? fieldsOf(Buffer.from(fields[1], 'latin1')) : [];
  const shown = call === 'start' ? [fields[0], ...fields.slice(3 + Number(fields[2]))] : fields;
  const words = [call, ...(inner.length > 0 ? [fields[0], ...inner] : shown)];
  return words
    .join(' ')
    .replaceAll('/\0', '/*')
    .replace(/[^ -~]+/g, '.')
    .slice(0, 160);
}
