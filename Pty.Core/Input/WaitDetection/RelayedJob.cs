using Pty.Core.Interop;
using Pty.Core.Terminals;
using static Pty.Core.Interop.Constants;

namespace Pty.Core.Input;

/// <summary>The job on the far side of a relay such as script, with its own terminal.</summary>
internal sealed record RelayedJob(JobSnapshot Job, bool HasUnread, Termios Attributes)
{
    /// <summary>The innermost of them, or null if that cannot be inspected.</summary>
    /// <param name="relayed">As <see cref="JobSnapshot.FindRelayed"/> gives them, the nearest first.</param>
    public static RelayedJob? Among(List<ProcessStat> relayed)
    {
        if (relayed is not [.., { } innermost])
        {
            return null;
        }

        List<int> members = relayed.FindAll(each => each.Group == innermost.Group).ConvertAll(each => each.Pid);
        int slave = OpenTerminal(members, innermost.Terminal);
        try
        {
            if (slave < 0 || Tty.GetAttributes(slave, out Termios2 attributes) < 0)
            {
                return null;
            }

            // In this order, a reader that is seen asleep has already dealt with what the relay passed on.
            bool hasUnread = Fd.IsReady(slave, POLLIN);
            var job = new JobSnapshot(members, file => file.IsDevice(innermost.Terminal));
            return new RelayedJob(job, hasUnread, attributes.ToTermios());
        }
        finally
        {
            Fd.Close(slave);
        }
    }

    private static int OpenTerminal(List<int> members, ulong device)
    {
        string? path = members
            .SelectMany(pid => Enumerable.Range(0, 3).Select(fd => $"/proc/{pid}/fd/{fd}"))
            .FirstOrDefault(link => Files.Stat(link, out FileStatus file) == 0 && file.IsDevice(device));
        return path is null ? -1 : Files.Open(path, O_RDONLY | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    }
}
