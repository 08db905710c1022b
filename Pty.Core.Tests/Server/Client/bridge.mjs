// Lets the tests use the protocol's TypeScript client. Each line of input is a request with an id, and gets a line back.
import { createInterface } from 'node:readline';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StdioClientTransport } from '@modelcontextprotocol/sdk/client/stdio.js';

const connections = new Map();
const calls = new Map();
const say = (message) => process.stdout.write(JSON.stringify(message) + '\n');

const operations = {
  async connect({ id, command: [command, ...args], env }) {
    const transport = new StdioClientTransport({ command, args, env, stderr: 'ignore' });
    const client = new Client({ name: 'tests', version: '1' });
    const faults = [];
    const closed = new Promise((resolve) => (client.onclose = resolve));

    // A line that is not the protocol's ends up here.
    client.onerror = (error) => error instanceof SyntaxError && faults.push(error.message);
    await client.connect(transport, { timeout: 120_000 });
    connections.set(id, { client, faults, closed });
    return String(transport.pid);
  },

  list: async ({ connection }) => JSON.stringify((await connections.get(connection).client.listTools()).tools),

  async call({ id, connection, name, args, timeout }) {
    calls.set(id, new AbortController());
    const options = {
      signal: calls.get(id).signal,
      timeout,
      resetTimeoutOnProgress: true,
      onprogress: ({ message }) => say({ id, progress: message ?? '' }),
    };
    const result = await connections.get(connection).client.callTool({ name, arguments: args }, undefined, options);
    if (result.structuredContent || result.content.length !== 1) throw new Error('A result is one text.');
    return (result.isError ? 'error: ' : '') + result.content[0].text;
  },

  cancel: ({ call }) => calls.get(call).abort(),

  async close({ connection }) {
    const { client, faults, closed } = connections.get(connection);
    await client.close();
    await closed;
    return faults.join('\n');
  },
};

for await (const line of createInterface({ input: process.stdin })) {
  const request = JSON.parse(line);
  Promise.resolve(operations[request.operation](request)).then(
    (text) => say({ id: request.id, text: text ?? '' }),
    (error) => say({ id: request.id, text: `failed: ${error.message}` }),
  );
}
process.exit();
