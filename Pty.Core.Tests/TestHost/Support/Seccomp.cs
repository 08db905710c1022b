using System.Runtime.InteropServices;

namespace Pty.Core.TestHost;

/// <summary>
/// Builds a seccomp filter and installs it on the calling thread, from which its children inherit it.
/// </summary>
internal sealed unsafe class Seccomp
{
    public const uint Allow = 0x7fff0000;
    public const uint Notify = 0x7fc00000;

    private const ushort Load = 0x20;
    private const ushort Subtract = 0x14;
    private const ushort JumpIfEqual = 0x15;
    private const ushort JumpIfAbove = 0x25;
    private const ushort JumpIfAnyBit = 0x45;
    private const ushort Return = 0x06;

    private readonly List<Instruction> program = [];

    public static uint Refuse(int errno) => 0x50000 | (uint)errno;

    public static int Number(int x64, int arm64) =>
        RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? arm64 : x64;

    public Seccomp On(int number, uint action)
    {
        program.AddRange(new(Load, 0, 0, 0), new(JumpIfEqual, 0, 1, (uint)number), new(Return, 0, 0, action));
        return this;
    }

    public Seccomp On(int number, int argument, uint value, uint action, bool anyBit = false)
    {
        program.AddRange(
            new(Load, 0, 0, 0),
            new(JumpIfEqual, 0, 3, (uint)number),
            new(Load, 0, 0, (uint)(16 + (8 * argument))),
            new(anyBit ? JumpIfAnyBit : JumpIfEqual, 0, 1, value),
            new(Return, 0, 0, action)
        );
        return this;
    }

    /// <summary>
    /// Matches the calls made by a function of libc that holds its system call instruction in its first bytes.
    /// </summary>
    public Seccomp From(string function, uint action)
    {
        const uint FirstBytes = 64;
        ulong address = (ulong)NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), function);
        program.AddRange(
            new(Load, 0, 0, 12),
            new(JumpIfEqual, 0, 4, (uint)(address >> 32)),
            new(Load, 0, 0, 8),
            new(Subtract, 0, 0, (uint)address),
            new(JumpIfAbove, 1, 0, FirstBytes),
            new(Return, 0, 0, action)
        );
        return this;
    }

    /// <summary>
    /// Allows whatever did not match. Returns the listener's descriptor if there is to be one, and -1 on failure.
    /// </summary>
    public int Install(bool listen = false)
    {
        const int NoNewPrivileges = 38;
        const int SetFilter = 1;
        const int NewListener = 8;
        Instruction[] code = [.. program, new(Return, 0, 0, Allow)];
        fixed (Instruction* first = code)
        {
            nint* header = stackalloc nint[] { code.Length, (nint)first };
            Libc.Syscall(157, 167, NoNewPrivileges, 1);
            return (int)Libc.Syscall(317, 277, SetFilter, listen ? NewListener : 0, (nint)header);
        }
    }

    private readonly record struct Instruction(ushort Code, byte IfTrue, byte IfFalse, uint Value);
}
