namespace Pty.Core;

/// <summary>Linux's standard signals. For a real-time signal, cast its number (32 to 64).</summary>
public enum Signal
{
    /// <summary>The terminal was hung up.</summary>
    SIGHUP = 1,

    /// <summary>Interrupt, as from Ctrl-C.</summary>
    SIGINT = 2,

    /// <summary>Quit, as from Ctrl-\.</summary>
    SIGQUIT = 3,

    /// <summary>Illegal instruction.</summary>
    SIGILL = 4,

    /// <summary>Breakpoint.</summary>
    SIGTRAP = 5,

    /// <summary>Abort.</summary>
    SIGABRT = 6,

    /// <summary>Bus error.</summary>
    SIGBUS = 7,

    /// <summary>Arithmetic error.</summary>
    SIGFPE = 8,

    /// <summary>Kill; cannot be caught.</summary>
    SIGKILL = 9,

    /// <summary>For the program to define.</summary>
    SIGUSR1 = 10,

    /// <summary>Invalid memory access.</summary>
    SIGSEGV = 11,

    /// <summary>For the program to define.</summary>
    SIGUSR2 = 12,

    /// <summary>Write to a pipe that has no reader.</summary>
    SIGPIPE = 13,

    /// <summary>A timer ran out.</summary>
    SIGALRM = 14,

    /// <summary>A request to end.</summary>
    SIGTERM = 15,

    /// <summary>Coprocessor stack fault.</summary>
    SIGSTKFLT = 16,

    /// <summary>A child exited or stopped.</summary>
    SIGCHLD = 17,

    /// <summary>Continue if stopped.</summary>
    SIGCONT = 18,

    /// <summary>Stop; cannot be caught.</summary>
    SIGSTOP = 19,

    /// <summary>Stop, as from Ctrl-Z.</summary>
    SIGTSTP = 20,

    /// <summary>A background job read from the terminal.</summary>
    SIGTTIN = 21,

    /// <summary>A background job wrote to the terminal.</summary>
    SIGTTOU = 22,

    /// <summary>Urgent data on a socket.</summary>
    SIGURG = 23,

    /// <summary>The CPU time limit was passed.</summary>
    SIGXCPU = 24,

    /// <summary>The file size limit was passed.</summary>
    SIGXFSZ = 25,

    /// <summary>A virtual timer ran out.</summary>
    SIGVTALRM = 26,

    /// <summary>A profiling timer ran out.</summary>
    SIGPROF = 27,

    /// <summary>The terminal changed size.</summary>
    SIGWINCH = 28,

    /// <summary>Input or output is possible.</summary>
    SIGIO = 29,

    /// <summary>Power failure.</summary>
    SIGPWR = 30,

    /// <summary>Bad system call.</summary>
    SIGSYS = 31,
}
