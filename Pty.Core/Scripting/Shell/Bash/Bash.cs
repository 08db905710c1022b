using Microsoft.Win32.SafeHandles;
using Pty.Core.Input;
using Pty.Core.Interop;
using Pty.Core.IO;
using Pty.Core.Processes;

namespace Pty.Core.Scripting;

/// <summary>
/// A bash that runs session.bash, perhaps behind a wrapper: its process, its terminal and its channel.
/// </summary>
internal sealed class Bash : IDisposable
{
    private readonly TimeSpan gracePeriod;

    private Bash(PtyProcess process, BashChannel channel, TimeSpan gracePeriod)
    {
        Process = process;
        Channel = channel;
        this.gracePeriod = gracePeriod;
        process.Child.Exit.ConfigureAwait(false).GetAwaiter().UnsafeOnCompleted(channel.ShutDown);
    }

    /// <summary>The shell, or the wrapper.</summary>
    public PtyProcess Process { get; }

    public BashChannel Channel { get; }

    public PtyPair Terminal => Process.Terminal;

    /// <summary>The shell itself, as it was at its start. Null where /proc does not show it.</summary>
    public ProcessStat? Shell { get; private set; }

    /// <summary>
    /// The group that the terminal's keys signal, if that is the shell's or a job's. It is the wrapper's where that has
    /// put the shell in another session.
    /// </summary>
    public int? ForegroundJob
    {
        get
        {
            int? group = Terminal.ForegroundProcessGroup;
            return group == Process.Id && Shell is not null && Shell.Pid != Process.Id ? null : group;
        }
    }

    /// <summary>
    /// Whether the shell is awake or asleep on a socket, as it is from a command's end until the next command.
    /// </summary>
    public bool MayBeBetweenCommands =>
        Shell is { } shell
        && !Channel.HasEnded
        && (
            ProcFs.ReadStat(shell.Pid) is { State: 'R' }
            || new JobSnapshot([shell.Pid], isTerminal: _ => false).Reader == ReaderKind.SocketOnly
        );

    /// <summary>
    /// Starts the process. Changes <paramref name="startInfo"/>, whose arguments must make it read a script from its
    /// input.
    /// </summary>
    public static Bash Start(PtyStartInfo startInfo)
    {
        const string Action = "make a socket for the shell's commands";
        var terminal = PtyPair.Open(startInfo.Terminal, Credentials.For(startInfo).User);
        SafeFileHandle? ours = null;
        try
        {
            PtyException.Check(Fd.CreateSocketPair(out int first, out int second), Action);
            ours = new SafeFileHandle(first, ownsHandle: true);
            using var theirs = new SafeFileHandle(second, ownsHandle: true);
            PtyException.Check(Fd.SetBlocking(first, blocking: false), Action);

            // Sharing the pair's own slave lets us undo what a command does to its flags.
            startInfo.Descriptors[0] = theirs;
            startInfo.Descriptors[1] = terminal.Slave;
            startInfo.Descriptors[2] = terminal.Slave;
            startInfo.Terminal = PtyOptions.Default;
            var process = PtyProcess.Start(startInfo, terminal);
            return new Bash(process, new BashChannel(ours), startInfo.GracePeriod);
        }
        catch
        {
            ours?.Dispose();
            terminal.Dispose();
            throw;
        }
    }

    /// <summary>
    /// In a new pid namespace, bash cannot see its process group. It creates one, calls tcsetpgrp, and is stopped by
    /// SIGTTOU for doing so from the background. This sends it SIGCONT.
    /// </summary>
    public async Task ContinueIfStoppedAsync(Task starting)
    {
        var backoff = new Backoff();
        while (!starting.IsCompleted)
        {
            if (ForegroundLeader() is { State: 'T' } stopped)
            {
                ChildTree.Send(stopped, Signal.SIGCONT);
            }

            await backoff.DelayAsync(CancellationToken.None).ConfigureAwait(false);
        }
    }

    /// <summary>Sets <see cref="Shell"/>. Behind a wrapper, bash is a descendant of the child.</summary>
    /// <param name="reportedPid">bash's <c>$$</c>, which is its pid in its own pid namespace.</param>
    public void FindShell(int reportedPid)
    {
        if (ProcFs.IsUsable)
        {
            Shell = ProcFs.ReadStats(ProcFs.WithDescendants([Process.Id])).Find(IsShell);
        }

        // NSpid ends with the pid in the innermost namespace.
        bool IsShell(ProcessStat process) =>
            ProcFs.ReadLastNumber(process.Pid, "status", "NSpid") is var inner
            && (inner > 0 ? inner : process.Pid) == reportedPid;
    }

    /// <summary>
    /// The shell's working directory. That is <paramref name="reported"/>, which keeps symbolic links, unless /proc shows
    /// that the shell has left it.
    /// </summary>
    public string CurrentDirectory(string reported)
    {
        if (Shell is null || Files.AreSame($"/proc/{Shell.Pid}/cwd", $"/proc/{Shell.Pid}/root{reported}"))
        {
            return reported;
        }

        return ProcFs.WorkingDirectory(Shell.Pid) ?? reported;
    }

    /// <summary>The shell's children that are stopped and not in the foreground.</summary>
    public List<ProcessStat> FindStoppedJobs() =>
        ProcFs
            .ReadStats(Shell is null || Process.HasExited ? [] : ProcFs.ChildrenOf(Shell.Pid))
            .FindAll(child => child.State == 'T' && child.Group != child.ForegroundGroup);

    /// <summary>Signals the shell itself, and not a wrapper.</summary>
    public void Send(Signal signal)
    {
        if (Shell is null || Shell.Pid == Process.Id)
        {
            Process.Child.Send(signal);
        }
        else
        {
            ChildTree.Send(Shell, signal);
        }
    }

    /// <summary>
    /// Discards the input that a command left unread, and restarts output that flow control has stopped.
    /// </summary>
    public void ClearQueues(bool mayHoldEchoes)
    {
        // Errors are ignored: if the slave is broken, the next command reports it.
        // The poll makes the kernel process all that was typed, and an empty write makes it send the pending echoes.
        Terminal.QueryReplies.Clear();
        using var slave = new FdLease(Terminal.Slave);
        Fd.IsReady(slave.Fd, Constants.POLLIN);
        Tty.FlushInput(slave.Fd);
        Tty.ResumeOutput(slave.Fd);
        if (mayHoldEchoes)
        {
            Fd.Write(slave.Fd, []);
        }
    }

    /// <summary>Undoes what a command may have set on the terminal.</summary>
    public void RestoreTerminal(WindowSize size)
    {
        Terminal.Attributes = Terminal.InitialAttributes;
        Terminal.Size = size;
        using var slave = new FdLease(Terminal.Slave);
        Tty.SetExclusive(slave.Fd, isOn: false);
        Fd.SetBlocking(slave.Fd, blocking: true);
    }

    /// <summary>Sends SIGHUP to the shell's tree, kills what outlasts the grace period, and waits until all have gone.</summary>
    public async Task StopAsync()
    {
        try
        {
            await new ChildTree(Process.Child, Terminal, Shell)
                .StopAsync(gracePeriod, Signal.SIGHUP, CancellationToken.None)
                .ConfigureAwait(false);
        }
        catch (PtyException)
        {
            // The shell has become a user whom the host may not signal. Hanging up is all that is left.
        }
    }

    public void Dispose()
    {
        Channel.Dispose();
        Terminal.Dispose();
        Process.Dispose();
    }

    private ProcessStat? ForegroundLeader() =>
        ProcFs.IsUsable && Terminal.ForegroundProcessGroup is { } group ? ProcFs.ReadStat(group) : null;
}
