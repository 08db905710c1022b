using System.Runtime.InteropServices;

namespace Pty.Core.TestHost;

/// <summary>Builds a seccomp filter and installs it on the calling thread, from which its children inherit it.</summary>
internal sealed unsafe class Seccomp
{
    public const uint Allow = 0x7fff0000, Notify = 0x7fc00000;

    private const ushort Load = 0x20, JumpIfEqual = 0x15, JumpIfAnyBit = 0x45, Return = 0x06;

    private readonly List<Instruction> program = [];

    public static uint Refuse(int errno) => 0x50000 | (uint)errno;

    public static int Number(int x64, int arm64) => RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? arm64 : x64;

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
            new(Return, 0, 0, action));
        return this;
    }

    /// <summary>Returns the listener's descriptor if <paramref name="otherwise"/> is <see cref="Notify"/>, and -1 on failure.</summary>
    public int Install(uint otherwise = Allow)
    {
        const int NoNewPrivileges = 38, SetFilter = 1, NewListener = 8;
        Instruction[] code = [.. program, new(Return, 0, 0, otherwise)];
        fixed (Instruction* first = code)
        {
            nint* header = stackalloc nint[] { code.Length, (nint)first };
            Libc.Syscall(157, 167, NoNewPrivileges, 1);
            return (int)Libc.Syscall(317, 277, SetFilter, otherwise == Notify ? NewListener : 0, (nint)header);
        }
    }

    private readonly record struct Instruction(ushort Code, byte IfTrue, byte IfFalse, uint Value);
}
