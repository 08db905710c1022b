using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Terminals;

namespace Pty.Core.Scripting;

/// <summary>
/// Decides, from one look to the next, whether a command waits for a person. Use it from one thread at a time.
/// </summary>
internal sealed class PromptWatch(Bash bash, LiveScreen screen, CommandProcesses processes)
{
    /// <summary>How long a program that waits for input must have been silent.</summary>
    public const int SilenceMilliseconds = 150;

    // The programs that have been seen to read with the terminal in a mode of their own.
    private readonly HashSet<int> lineEditors = [];

    // Since when every look has found the command waiting, with the same count of what it has written.
    private Sighting? first;
    private long lastVersion = -1;

    // The screen's version when the command was last reported to wait, unless input has been typed since.
    private long reportedVersion = -1;

    public void NoteInput() => reportedVersion = -1;

    /// <summary>Forgets the looks so far.</summary>
    public void Reset()
    {
        first = null;
        lastVersion = -1;
    }

    /// <summary>
    /// It takes two looks at least, since a program that is busy with other things may pass through its wait.
    /// </summary>
    public bool Look()
    {
        bool mayWait = screen.Version != reportedVersion && !bash.Terminal.OwesAnswer;
        if (!mayWait || !IsAsleepForInput() || !screen.TryCatchUp())
        {
            Reset();
            return false;
        }

        bool isScreenSilent = lastVersion == screen.Version && screen.MillisecondsSinceOutput >= SilenceMilliseconds;
        lastVersion = screen.Version;
        if (!IsJobSilent() && !isScreenSilent)
        {
            return false;
        }

        reportedVersion = lastVersion;
        return true;
    }

    /// <summary>A background job may print all the while, so the screen alone does not tell.</summary>
    private bool IsJobSilent()
    {
        long written = 0;
        foreach (int pid in bash.ForegroundJob is null ? Detached() : ForegroundJob.Members(bash.Terminal))
        {
            written += ProcFs.ReadLastNumber(pid, "io", "wchar");
        }

        if (first?.Written != written)
        {
            first = new Sighting(Alarms.Now, written);
        }

        // Where the kernel does not count, the shell's own writes would be missing too.
        bool isCounted = bash.Shell is not null && ProcFs.ReadLastNumber(bash.Shell.Pid, "io", "wchar") > 0;
        return isCounted && Alarms.Now - first.Time >= SilenceMilliseconds;
    }

    private bool IsAsleepForInput()
    {
        using var input = new InputQueue(bash.Terminal);
        bool? isAwaited = bash.ForegroundJob is null ? input.IsAwaitedBy(Detached()) : input.IsAwaited;
        if (isAwaited != true || input.Wait is not { Found: { } call } wait)
        {
            return false;
        }

        if (bash.Terminal.Attributes.IsCanonical)
        {
            return !call.IsEpoll || IsListening(call);
        }

        // An editor that runs a job on a terminal of its own still waits for keys.
        lineEditors.Add(call.Pid);
        return screen.Read(state => state.IsAlternate) || !wait.FoundIdleRelay;
    }

    /// <summary>
    /// An event loop, such as node's, may leave the terminal in its epoll set when it has stopped listening. So a wait
    /// counts only if the program has not just handed the terminal back, and shows a prompt or has nothing else to wait
    /// for.
    /// </summary>
    private bool IsListening(SleepingCall call)
    {
        if (lineEditors.Contains(call.Pid))
        {
            return false;
        }

        bool showsPrompt = screen.Read(state => state.Cursor.X > 0);
        return showsPrompt || (call.Timeout is null && new ProcessTree().ChildrenOf(call.Pid).Count == 0);
    }

    private List<int> Detached() =>
        bash.Shell is null ? [] : [bash.Shell.Pid, .. processes.Find().ConvertAll(process => process.Pid)];

    private sealed record Sighting(long Time, long Written);
}
