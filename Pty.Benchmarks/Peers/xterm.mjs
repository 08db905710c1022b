// The first line of input is a program's output, in base64. For each later line, a size, this writes that output to
// xterm.js in reads of that size, and answers with a line.
import { createInterface } from 'node:readline';
import xterm from '@xterm/headless';

const terminal = new xterm.Terminal({ cols: 80, rows: 24, scrollback: 1000 });
let output;
for await (const line of createInterface({ input: process.stdin })) {
  if (output) {
    const size = Number(line);
    for (let at = 0; at < output.length; at += size) terminal.write(output.subarray(at, at + size));
    await new Promise((done) => terminal.write('', done));
  } else {
    output = Buffer.from(line, 'base64');
  }
  console.log('done');
}
