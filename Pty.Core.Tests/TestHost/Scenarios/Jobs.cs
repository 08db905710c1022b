using System.Diagnostics;
using System.Text;

namespace Pty.Core.TestHost;

public static class Jobs
{
    /// <summary>Prints a job's pid, and dies with no clean-up.</summary>
    public static Task RunAndDie() => PtyProcess.RunAsync(Shell("echo $$; exec sleep 600"), line =>
        {
            Console.Write(line);
            Process.GetCurrentProcess().Kill();
        });

    public static async Task LatinVariablesArriveAsTheyAre()
    {
        PtyResult result = await PtyProcess.RunAsync("env");

        Assert.That(
            Encoding.Latin1.GetString(result.Output.Span).Split("\r\n"),
            Is.SupersetOf(["LATIN=caf\u00e9", "LATIN\u00e9=1"])
        );
    }

    public static async Task AChosenPagerStays()
    {
        PtyStartInfo script = Shell("echo $PAGER $MANPAGER");
        script.Environment["PAGER"] = script.Environment["PAGER"];

        Assert.That(await OutputOf(script), Is.EqualTo("less cat"));
    }
}
