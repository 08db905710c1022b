using System.Runtime.InteropServices;

namespace Pty.Benchmarks;

/// <summary>The functions of baseline.c.</summary>
internal static partial class Baseline
{
    [LibraryImport("libbaseline", EntryPoint = "baseline_open")]
    public static partial void Open();

    [LibraryImport("libbaseline", EntryPoint = "baseline_glibc_openpty")]
    public static partial void GlibcOpenPty();

    [LibraryImport("libbaseline", EntryPoint = "baseline_spawn")]
    public static partial void Spawn([MarshalAs(UnmanagedType.Bool)] bool clean);

    [LibraryImport("libbaseline", EntryPoint = "baseline_read")]
    public static partial void Read(int fd, long count);

    [LibraryImport("libbaseline", EntryPoint = "baseline_write")]
    public static partial void Write(int fd, long count);

    [LibraryImport("libbaseline", EntryPoint = "baseline_round_trips")]
    public static partial void RoundTrips(int fd, int count);

    [LibraryImport("libbaseline", EntryPoint = "baseline_round_trip_on_each")]
    public static partial void RoundTripOnEach(int[] fds, int count);

    [LibraryImport("libbaseline", EntryPoint = "baseline_echo_beside_floods")]
    public static partial void EchoBesideFloods(
        int[] fds,
        int count,
        [Out] double[] echoes,
        int keys,
        [Out] long[] totals
    );

    [LibraryImport("libc", EntryPoint = "close")]
    public static partial int Close(int fd);
}
