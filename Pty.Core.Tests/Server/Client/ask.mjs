// ask.mjs COMMAND... -- SERVER [ARGUMENT...]: starts a server, runs each command in it, and prints the results.
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

const words = process.argv.slice(2);
const split = words.indexOf('--');
const [command, ...args] = words.slice(split + 1);
const client = new Client({ name: 'checks', version: '1' });

await client.connect(new StdioClientTransport({ command, args, env: process.env }));
for (const text of words.slice(0, split)) {
  const result = await client.callTool({ name: 'run', arguments: { command: text } });
  console.log(result.content[0].text);
}
await client.close();
