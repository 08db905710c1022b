namespace Pty.Core.Input;

/// <summary>What a shell knows of its command that the pty does not tell.</summary>
internal interface IShellJob
{
    /// <summary>See <see cref="InputWaitSample.MayHaveFinished"/>.</summary>
    bool MayHaveFinished { get; }

    /// <summary>The job's processes if they are not the pty's foreground process group, and otherwise null.</summary>
    List<int>? FindDetachedProcesses();
}
