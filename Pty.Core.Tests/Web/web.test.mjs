// Drives ./build.sh web in headless Chromium. With SCREENSHOT set to a path, it also takes the picture for the docs.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { after, before, test } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { chromium } from 'playwright-core';

const limit = { timeout: 60_000 };
const home = mkdtempSync(join(tmpdir(), 'pty-core-web-'));
const shell = join(home, 'shell');
const servers = [];
let browser, url;

async function serve(...options) {
  const server = spawn(fileURLToPath(new URL('../../build.sh', import.meta.url)), ['web', ...options], { env: { ...process.env, SHELL: shell }, stdio: ['ignore', 'pipe', 'inherit'] });
  servers.push(server);
  const [line] = await once(createInterface({ input: server.stdout }), 'line');
  return new URL(line.split(' ')[1]);
}

before(async () => {
  writeFileSync(shell, `#!/bin/sh\ncd '${home}'\nHOME=$PWD PS1='\\[\\e[32m\\]demo\\[\\e[0m\\]$ ' exec bash --norc --noprofile\n`, { mode: 0o755 });
  url = await serve();
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' }).trim(),
    args: ['--disable-gpu', '--disable-quic'],
  });
}, { timeout: 180_000 });

after(async () => {
  await browser?.close();
  for (const server of servers) if (server.kill()) await once(server, 'exit');
  rmSync(home, { recursive: true });
});

async function open(t, address = url, first = /demo\$/) {
  const page = await browser.newPage({ viewport: { width: 860, height: 420 } });
  t.after(() => page.close());
  await page.goto(address.href);
  const see = async (pattern) => {
    const found = await page.waitForFunction((source) => new RegExp(source).exec(document.querySelector('.xterm-rows').innerText.replaceAll('\u00a0', ' ')), pattern.source);
    return found.jsonValue();
  };
  const run = (command) => page.keyboard.type(`${command}\n`);
  await see(first);
  return { page, see, run };
}

async function until(t, condition) {
  while (!condition()) await pause(20, null, { signal: t.signal });
}

function handshake(search, headers) {
  const upgrade = { Connection: 'Upgrade', Upgrade: 'websocket', 'Sec-WebSocket-Version': '13', 'Sec-WebSocket-Key': Buffer.alloc(16).toString('base64') };
  return new Promise((resolve, reject) => request(new URL(`/terminal${search}`, url), { headers: { ...upgrade, ...headers }, agent: false })
    .on('upgrade', (response, socket) => { socket.destroy(); resolve(response.statusCode); })
    .on('response', (response) => resolve(response.resume().statusCode))
    .on('error', reject).end());
}

test('a typed command runs', limit, async (t) => {
  const { see, run } = await open(t);
  await run('echo "sum=$((6 * 7)) é"');
  assert.equal((await see(/sum=(\d+) é/))[1], '42');
});

test('vim edits and saves a file', limit, async (t) => {
  const { page, see, run } = await open(t);
  const program = 'using Pty.Core;\n\n// Anything that wants a terminal can have one.\nawait using var child = PtyProcess.Start("vim", "hello.cs");\nExitStatus status = await child.AttachAsync();\n';
  writeFileSync(join(home, 'hello.cs'), program);
  await run('vim --clean -n -c "set number laststatus=2 background=dark" hello.cs');
  await see(/AttachAsync/);
  await page.keyboard.type('Goreturn status.Code ?? 1;');
  await see(/\?\? 1;[^]*-- INSERT --/);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
  await page.keyboard.press('Escape');
  await run(':wq');
  await until(t, () => readFileSync(join(home, 'hello.cs'), 'utf8') === `${program}return status.Code ?? 1;\n`);
});

test('resizing the window resizes the terminal', limit, async (t) => {
  const { page, see, run } = await open(t);
  const size = () => page.evaluate('`${terminal.rows} ${terminal.cols}`');
  const first = await size();
  await page.setViewportSize({ width: 1200, height: 700 });
  await page.waitForFunction(`terminal.rows + ' ' + terminal.cols !== '${first}'`);
  await run('echo "size=$(stty size)."');
  assert.equal((await see(/size=(\d+ \d+)\./))[1], await size());
});

test('100 KB pasted into a program that echoes arrives whole', limit, async (t) => {
  const { page, see, run } = await open(t);
  const text = Array.from({ length: 2500 }, (_, i) => `${i}`.padEnd(39, 'x') + '\n').join('');
  await run('sh -c \'echo paste $((1 + 1)); tee pasted\'; sha256sum pasted');
  await see(/paste 2/);
  await page.evaluate((pasted) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData('text/plain', pasted);
    document.querySelector('textarea').dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
  }, text);
  await page.keyboard.press('Control+D');
  assert.equal((await see(/([0-9a-f]{64}) +pasted/))[1], createHash('sha256').update(text).digest('hex'));
});

test('a page that gives no credit gets a bounded amount, and the rest once it does', limit, async (t) => {
  const { page, see } = await open(t);
  await page.evaluate(`window.held = []; window.handler = socket.onmessage;
    socket.onmessage = (event) => event.data === 'more' ? handler(event) : held.push(event)`);
  await page.evaluate('type(new TextEncoder().encode("seq 300000; touch finished; exit\\r"))');
  await page.waitForFunction('held.length >= 30');

  // Only time can show that nothing more comes.
  await pause(1000);
  assert.ok(await page.evaluate('held.length') <= 32);
  assert.ok(!existsSync(join(home, 'finished')));

  await page.evaluate('socket.onmessage = handler; held.forEach(handler)');
  await see(/300000\s+exit\s+\[The session has ended/);
});

test('the session ends with the shell, even if a background job keeps the terminal', limit, async (t) => {
  const { see, run } = await open(t);
  await run('(while [ -t 1 ]; do sleep 0.1; done) & exit');
  await see(/The session has ended/);
});

test('a reload in the middle of vim brings the screen back, and the shell behind it', limit, async (t) => {
  const { page, see, run } = await open(t);
  const rows = () => page.evaluate('Array.from({ length: terminal.rows }, (_, y) => terminal.buffer.active.getLine(y).translateToString(true))');
  await run('kept=$((6 * 7)); echo "before $kept"; vim --clean -n -c "set number" reload.txt');
  await see(/"reload.txt"/);
  await page.keyboard.type('ione\n日本語 two');
  await see(/two[^]*-- INSERT --.* 2,14-11/);
  const before = await rows();

  await page.reload();
  await see(/-- INSERT --/);
  assert.deepEqual(await rows(), before);

  await page.keyboard.press('ArrowUp');
  await page.keyboard.type('!');
  await page.keyboard.press('Escape');
  await run(':wq');
  await see(/before 42\s+demo\$/);
  await run('echo "after $kept"');
  await see(/after 42/);
  assert.equal(readFileSync(join(home, 'reload.txt'), 'utf8'), 'one!\n日本語 two\n');
});

test('after a dropped connection the page shows what it missed, once, and only it answers', limit, async (t) => {
  const { page, see, run } = await open(t);
  await run('echo "first $((1 + 1))"; until [ -e go ]; do sleep 0.05; done; seq 50000; touch went');
  await see(/first 2/);
  await page.evaluate('window.reconnect = socket.onclose; new Promise((closed) => { socket.onclose = closed; socket.close(); })');
  writeFileSync(join(home, 'go'), '');
  await until(t, () => existsSync(join(home, 'went')));
  await page.evaluate('reconnect()');
  await see(/49998\s+49999\s+50000\s+demo\$/);

  // A second answer to the first question would come before the answer to the second.
  await run('stty -echo; printf "\\e[5n\\e[c"; read -rd c answers; stty echo; echo "got ${answers//[^n]}."');
  assert.equal((await see(/got (n*)\./))[1], 'n');
});

test('a second page takes the shell over, and the first is told', limit, async (t) => {
  const { page, see, run } = await open(t);
  await run('echo "mine $((2 + 3))"');
  await see(/mine 5/);
  const [copy] = await Promise.all([page.waitForEvent('popup'), page.evaluate('void window.open(location.href)')]);
  await copy.waitForFunction("/mine.5/.test(document.querySelector('.xterm-rows')?.innerText)");
  await copy.close();
  await see(/shown in another page/);
});

test('a reload after the end starts a new shell', limit, async (t) => {
  const { page, see, run } = await open(t);
  await run('old=yes; exit');
  await see(/The session has ended/);
  await page.reload();
  await see(/^demo\$\s*$/);
  await run('echo "old=${old-no}."');
  await see(/old=no\./);
});

test('the seventeenth shell is refused, and the first is still there', limit, async (t) => {
  const address = await serve();
  const { page, see, run } = await open(t, address);
  await run('echo "first $((3 + 4))"');
  await see(/first 7/);
  for (let i = 2; i <= 16; i++) {
    await page.evaluate((target) => new Promise((shown) => { new WebSocket(target).onmessage = shown; }), `ws://${address.host}/terminal${address.search}&shell=${i}`);
  }

  await open(t, address, /has 16 shells/);
  await page.reload();
  await see(/first 7/);
});

test('a shell is ended once its page has been gone for the stated time, even if it ignores the hang-up', limit, async (t) => {
  const { page, see, run } = await open(t, await serve('0', '1'));
  await run('trap "" HUP; echo "pid=$$."; exec sleep 600');
  const [, pid] = await see(/pid=(\d+)\./);
  assert.ok(existsSync(`/proc/${pid}`));
  await page.close();
  await until(t, () => !existsSync(`/proc/${pid}`));
});

test('a wrong or missing token is refused', limit, async (t) => {
  const page = await browser.newPage();
  t.after(() => page.close());
  assert.equal((await page.goto(`${url.origin}/?token=wrong`)).status(), 403);
  assert.equal(await handshake('?token=wrong', { Origin: url.origin }), 403);
  assert.equal(await handshake('', { Origin: url.origin }), 403);
  assert.equal(await handshake(url.search, { Origin: url.origin }), 101);
});

test('a page of another origin is refused, even with the token', limit, async (t) => {
  const other = createServer((_, response) => response.end('another site')).listen(0, '127.0.0.1');
  await once(other, 'listening');
  const page = await browser.newPage();
  t.after(async () => { await page.close(); other.close(); other.closeAllConnections(); });
  const connects = () => page.evaluate((address) => new Promise((resolve) => {
    Object.assign(new WebSocket(address), { onopen: () => resolve(true), onerror: () => resolve(false) });
  }), `ws://${url.host}/terminal${url.search}`);

  await page.goto(url.href);
  assert.equal(await connects(), true);
  await page.goto(`http://127.0.0.1:${other.address().port}/`);
  assert.equal(await connects(), false);
  assert.equal(await handshake(url.search, {}), 403);
  assert.equal(await handshake(url.search, { Origin: `http://rebound.invalid:${url.port}`, Host: `rebound.invalid:${url.port}` }), 403);
});

test('the server listens on loopback only', limit, () => {
  const port = Number(url.port).toString(16).toUpperCase().padStart(4, '0');
  const listening = ['tcp', 'tcp6'].filter((table) => existsSync(`/proc/net/${table}`))
    .flatMap((table) => readFileSync(`/proc/net/${table}`, 'utf8').split('\n'))
    .map((line) => line.trim().split(/\s+/)).filter(([, local, , state]) => state === '0A' && local.endsWith(`:${port}`));
  assert.deepEqual(listening.map(([, local]) => local), [`0100007F:${port}`]);
});
