using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Loader;

namespace Pty.Mcp;

/// <summary>
/// The tool package serves both architectures, but the shim beside the library is that of the machine which packed it.
/// </summary>
internal static class ShimFinder
{
    public static void Install()
    {
        if (RuntimeFeature.IsDynamicCodeSupported)
        {
            AssemblyLoadContext.Default.ResolvingUnmanagedDll += (_, name) => name == "libptycore" ? Load() : 0;
        }
    }

    private static nint Load()
    {
        string directory = RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "linux-arm64" : "linux-x64";
        string path = Path.Join(AppContext.BaseDirectory, "shims", directory, "libptycore.so");
        return NativeLibrary.TryLoad(path, out nint library) ? library : 0;
    }
}
