<!-- The examples that the doc comments include. CI compiles and runs each. -->
<examples>
  <LibUtil>
    <example>
      <code>
int pid = LibUtil.ForkPty(out int master, out string name, attributes: null, size: null, "tty", ["tty"]);
if (pid == -1) throw new IOException($"forkpty: {Marshal.GetLastPInvokeErrorMessage()}");

using PtyPair terminal = PtyPair.FromMaster(new SafeFileHandle(master, ownsHandle: true));
Console.Write(new StreamReader(terminal.Stream).ReadToEnd());
LibUtil.WaitPid(pid, out ExitStatus status);
</code>
    </example>
  </LibUtil>
  <PtyPair>
    <example>
      <code>
using var pair = PtyPair.Open(new PtyOptions { Size = new WindowSize(Columns: 132, Rows: 43) });
Console.WriteLine(pair.Name);   // /dev/pts/3
</code>
    </example>
  </PtyPair>
  <PtyProcess>
    <example>
      <code>
await using var child = PtyProcess.Start("sh", "-c", "echo one; echo two");
await foreach (PtyLine line in child.ReadLinesAsync())
{
    Console.WriteLine(line.Text);
}

Console.WriteLine(await child.WaitForExitAsync());   // exit code 0
</code>
    </example>
  </PtyProcess>
  <RunAsync>
    <example>
      <code>
var list = new PtyStartInfo("ls", "/") { Timeout = TimeSpan.FromSeconds(10) };
PtyResult result = await PtyProcess.RunAsync(list);
Console.Write(result.EnsureSuccess().ExactText);
</code>
    </example>
  </RunAsync>
  <Conversation>
    <example>
      <code>
await using var child = PtyProcess.Start("bash", "-c", "read -p 'Name? ' name; echo Hello, $name");
var talk = new Conversation(child);
await talk.ExpectAsync("Name? ");
await talk.SendLineAsync("world");
await talk.ExpectAsync("Hello, world");
await talk.WaitForExitAsync();
</code>
    </example>
  </Conversation>
  <HeadlessTerminal>
    <example>
      <code>
await using var vim = HeadlessTerminal.Start("vim", "--clean", "-n");
await vim.WaitForInputAsync();
await vim.TypeAsync("ihello");
await vim.WaitForAsync(screen => screen.Rows[0] == "hello");
</code>
    </example>
  </HeadlessTerminal>
  <ShellSession>
    <example>
      <code>
await using ShellSession shell = await ShellSession.StartAsync();
await shell.RunAsync("cd /usr; read -p 'Name? ' name");   // State is WaitingForInput
await shell.ContinueAsync("world\n");
Console.Write((await shell.RunAsync("echo $name in $PWD")).ExactText);   // world in /usr
</code>
    </example>
  </ShellSession>
  <TerminalEmulator>
    <example>
      <code>
var emulator = new TerminalEmulator(new WindowSize(Columns: 80, Rows: 24));
emulator.Write("10%\r\e[32mdone\e[m\r\n"u8);
Console.WriteLine(emulator.Snapshot().Text);   // done
</code>
    </example>
  </TerminalEmulator>
  <RawTerminal>
    <example>
      <code>
if (Console.IsInputRedirected) return;

using var terminal = RawTerminal.Open(onSize: _ => { });
terminal.Write("Press a key.\r\n"u8);
terminal.Read(new byte[16]);
</code>
    </example>
  </RawTerminal>
</examples>
