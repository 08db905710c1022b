using System.Text.RegularExpressions;

namespace Pty.Core.Tests.Processes;

/// <summary>The lines of RunAsync's callback and of ReadLinesAsync.</summary>
[CancelAfter(180_000)]
[TestFixture(true)]
[TestFixture(false)]
public partial class LiveLineTests(bool withCallback)
{
    [GeneratedRegex(@"\e\[[0-9;]*m")]
    private static partial Regex Sgr { get; }

    [Test]
    public async Task A_line_begins_and_ends_in_the_default_attributes_and_has_only_SGR() =>
        Assert.That(
            await LinesOfAsync(new PtyStartInfo("printf", @"a\e[31mb\nc\e[m\e]0;title\a\e[2Cd\n10%%\r\e[K\e[1mlast")),
            Is.EqualTo(
                (PtyLine[])
                    [new("ab", "a\e[0;31mb\e[0m"), new("c  d", "\e[0;31mc\e[0m  d"), new("last", "\e[0;1mlast\e[0m")]
            )
        );

    [Test]
    public async Task A_line_of_the_greatest_length_is_one_line([Values(@"\n", @"\r\n")] string end)
    {
        Require.NoEmulator("1 MiB takes too long");

        List<PtyLine> lines = await LinesOfAsync(Shell($"printf '%01048576d{end}next' 0"));

        Assert.That(lines.Select(line => line.Text.Length), Is.EqualTo([1 << 20, 4]));
    }

    [Test]
    public async Task A_progress_display_costs_one_stale_frame([Values(@"\e[3A", @"\e[3F\e[J")] string up)
    {
        const string Frame = @"printf 'a %s\e[K\nb %s\e[K\nc %s\e[K\n' $i $i $i";
        string script =
            $@"i=0; {Frame}; for i in {{1..40}}; do printf '{up}'; ((i % 10)) || printf 'log %s\e[K\n' $i; {Frame}; done";

        Assert.That(
            string.Join(',', await LinesOfAsync(Bash(script))),
            Is.EqualTo("a 0,b 0,c 0,log 10,log 20,log 30,log 40,a 40,b 40,c 40")
        );
    }

    [Test]
    public async Task A_line_after_a_progress_display_comes_while_the_program_runs()
    {
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(Deadline);
        PtyStartInfo server = Bash(@"printf '1%%\n\e[A99%%\nlistening\n'; sleep 600");

        await FailureOf<OperationCanceledException>(
            ReadAsync(server, line => stop.CancelAfter(line.Text == "listening" ? 0 : Timeout.Infinite), stop.Token)
        );
    }

    [TestCase(
        "git",
        "git init -q a; cd a; seq 300 | split -l 1; git add .; git -c user.name=a -c user.email=a@example.org commit -qm a; git clone --no-local . ../b"
    )]
    [TestCase(
        "npm",
        "echo {} >package.json; mkdir a; echo '{\"name\":\"a\"}' >a/package.json; npm install --offline --no-audit --progress ./a"
    )]
    [TestCase(
        "dotnet",
        "echo '<Project><Target Name=\"Build\"><Exec Command=\"sleep 1\" /><Warning Text=\"look\" /></Target></Project>' >a.proj; dotnet msbuild -tl:on -nodeReuse:false",
        Category = Program.Slow
    )]
    public async Task A_real_tools_lines_are_its_text_and_a_frame_at_most(string program, string script)
    {
        Require.Program(program);
        Require.NoEmulator("the tools take too long");
        using var folder = new TempFolder();
        PtyStartInfo tool = Bash(script)
            .With("npm_config_cache", folder["cache"])
            .With("npm_config_update_notifier", "false");
        tool.WorkingDirectory = folder.Path;
        List<PtyLine> lines = [];

        PtyResult? result = await ReadAsync(tool, lines.Add, Deadline);

        Assert.That(lines, Has.Count.InRange(1, 12), string.Join('\n', lines));
        Assert.That(lines.Select(line => Sgr.Replace(line.AnsiText, "")), Is.EqualTo(lines.Select(line => line.Text)));
        Assert.That(
            lines.Select(line => line.Text),
            Is.SupersetOf(result?.EnsureSuccess().ExactText.Split('\n')[..^1] ?? [])
        );
    }

    private async Task<List<PtyLine>> LinesOfAsync(PtyStartInfo startInfo)
    {
        List<PtyLine> lines = [];
        await ReadAsync(startInfo, lines.Add, Deadline);
        return lines;
    }

    private async Task<PtyResult?> ReadAsync(PtyStartInfo startInfo, Action<PtyLine> onLine, CancellationToken stop)
    {
        if (withCallback)
        {
            return await PtyProcess.RunAsync(startInfo, onLine, stop);
        }

        await using var child = PtyProcess.Start(startInfo);
        await foreach (PtyLine line in child.ReadLinesAsync(stop))
        {
            onLine(line);
        }

        return null;
    }
}
