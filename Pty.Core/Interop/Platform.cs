using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

[assembly: DisableRuntimeMarshalling]

namespace Pty.Core.Interop;

/// <summary>The systems whose call numbers and struct layouts this directory knows.</summary>
internal static class Platform
{
    public static bool IsArm64 => RuntimeInformation.ProcessArchitecture == Architecture.Arm64;

    public static bool IsSupported =>
        OperatingSystem.IsLinux() && RuntimeInformation.ProcessArchitecture is Architecture.X64 or Architecture.Arm64;

    public static void ThrowIfUnsupported()
    {
        if (!IsSupported)
        {
            throw new PlatformNotSupportedException(
                "Pty.Core supports Linux on x64 and arm64, with glibc or musl. "
                    + $"This is {RuntimeInformation.OSDescription} on {RuntimeInformation.ProcessArchitecture}."
            );
        }
    }
}
