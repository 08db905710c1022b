// Does one piece of work with node-pty for each line of input, "NAME COUNT", and answers with a line.
import { createInterface } from 'node:readline';
import pty from 'node-pty';

let child, onData;
const receive = (count) => new Promise((done) => {
  onData = (data) => { if ((count -= data.length) <= 0) done(); };
});

const work = {
  async start(script) {
    const ready = receive(1);
    child = pty.spawn('/bin/sh', ['-c', script], { encoding: null });
    child.onData((data) => onData(data));
    await ready;
    child.pause();
  },
  async spawn(count) {
    for (let i = 0; i < count; i++) await new Promise((done) => pty.spawn('/bin/true', [], {}).onExit(done));
  },
  async read(count) {
    child.resume();
    await receive(Number(count));
    child.pause();
  },
  async trips(count) {
    child.resume();
    for (let i = 0; i < count; i++) {
      const answer = receive(1);
      child.write('x');
      await answer;
    }
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const space = line.indexOf(' ');
  await work[line.slice(0, space)](line.slice(space + 1));
  console.log('done');
}
child?.kill();
process.exit();
