using System.Reflection;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Pty.Core.Interop;
using Pty.Core.Terminals;

namespace Pty.Core.Tests.Interop;

/// <summary>
/// Turns every constant and struct into a C static assertion, and compiles those against the system's headers.
/// </summary>
[CancelAfter(60_000)]
[TestFixture("cc")]
[TestFixture("aarch64-linux-gnu-gcc")]
public class HeaderTests(string compiler)
{
    // libc's and the kernel's headers clash, so each struct is checked against the side that defines what the library
    // passes.
    private const string KernelHeaders =
        "asm/termbits.h asm/ioctls.h asm/termios.h asm/stat.h asm/unistd.h asm/errno.h asm/poll.h "
        + "asm/signal.h asm/siginfo.h "
        + "linux/eventpoll.h linux/fcntl.h linux/fs.h linux/stat.h linux/limits.h linux/prctl.h "
        + "linux/inotify.h linux/resource.h linux/time.h linux/wait.h linux/pidfd.h";

    private bool arm64;

    [SetUp]
    public void FindArchitecture()
    {
        Require.Program(compiler);
        arm64 = SystemProbe.Run(compiler, "-dumpmachine").StartsWith("aarch64", StringComparison.Ordinal);
    }

    [Test]
    public Task Constants_agree() =>
        AssertCompiles(
            KernelHeaders,
            [
                .. from type in (Type[])
                    [
                        typeof(Constants),
                        typeof(Errno),
                        typeof(Signal),
                        typeof(InputModes),
                        typeof(OutputModes),
                        typeof(ControlModes),
                        typeof(LocalModes),
                    ]
                from field in type.GetFields(BindingFlags.Public | BindingFlags.Static)
                where field.Name != "None" && !field.Name.StartsWith("PIDFD_", StringComparison.Ordinal)
                select $"{field.Name} == {field.GetRawConstantValue()}",
                .. Enum.GetValues<SyscallNumber>().Select(number => $"__NR_{number} == {number.On(arm64)}"),
                .. from call in Enum.GetValues<WaitCall>()
                where call.On(arm64) != WaitCalls.NotOnArm64 >> 16
                select $"__NR_{call} == {call.On(arm64)}",
                .. TermiosCodec
                    .StandardSpeeds.ToArray()
                    .Select(speed => $"B{speed} == {TermiosCodec.SpeedCode(speed)}"),
                .. "CPU FSIZE DATA STACK CORE RSS NPROC NOFILE MEMLOCK AS LOCKS SIGPENDING MSGQUEUE NICE RTPRIO RTTIME"
                    .Split(' ')
                    .Zip(Enum.GetValues<ResourceKind>(), (name, kind) => $"RLIMIT_{name} == {kind:D}"),
                $"O_RDWR == {PtyOpenFlags.ReadWrite:D} && O_NOCTTY == {PtyOpenFlags.NoControllingTerminal:D} "
                    + $"&& O_CLOEXEC == {PtyOpenFlags.CloseOnExec:D}",
            ]
        );

    [Test]
    public Task Kernel_structs_agree() =>
        AssertCompiles(
            KernelHeaders,
            [
                .. Layout<Winsize>("struct winsize"),
                .. Layout<Termios2>("struct termios2"),
                .. Layout<PollFd>("struct pollfd"),
                .. Layout<Timespec>("struct timespec"),
                .. Layout<Rusage>("struct rusage"),
                .. Layout<InotifyEvent>("struct inotify_event"),
                .. Layout<Sigaction>("struct sigaction"),
                .. Layout<Siginfo>("siginfo_t"),
                .. arm64 ? Layout<EpollEventArm64>("struct epoll_event") : Layout<EpollEventX64>("struct epoll_event"),
                .. arm64 ? Layout<StatArm64>("struct stat") : Layout<StatX64>("struct stat"),
                $"sizeof(struct termios) == {Marshal.OffsetOf<Termios2>(nameof(Termios2.c_ispeed))}",
            ]
        );

    [Test]
    public Task Libc_structs_agree() =>
        AssertCompiles(
            "grp.h pwd.h sys/socket.h",
            [
                .. typeof(SocketConstants)
                    .GetFields()
                    .Select(field => $"{field.Name} == {field.GetRawConstantValue()}"),
                .. Layout<Core.Interop.Group>("struct group"),
                .. Layout<Passwd>("struct passwd"),
                .. Layout<Iovec>("struct iovec"),
                .. Layout<Msghdr>("struct msghdr"),
                .. Layout<Cmsghdr>("struct cmsghdr"),
            ]
        );

    [Test]
    public Task The_shims_request_and_steps_agree() =>
        AssertCompiles(
            Path.Join(AppContext.BaseDirectory, "shim.h"),
            [
                .. Layout<SpawnRequest>("struct spawn_request"),
                .. Layout<DescriptorMapping>("struct descriptor_mapping"),
                $"SUPERVISOR_STACK_SIZE == {Shim.SUPERVISOR_STACK_SIZE}",
                .. Layout<LimitSetting>("struct limit_setting"),
                .. Layout<SupervisorReport>("struct supervisor_report"),
                $"COMMAND_RELEASE == {Shim.COMMAND_RELEASE} && COMMAND_KILL == {Shim.COMMAND_KILL}",
                $"KEEP_NICE == {Shim.KEEP_NICE}",
                .. Layout<SpawnFailure>("struct spawn_failure"),
                .. Enum.GetValues<SpawnStep>().Select(step => $"STEP_{step.ToString().ToUpperInvariant()} == {step:D}"),
            ],
            separator: '\n'
        );

    [Test]
    public async Task The_pidfd_query_agrees()
    {
        Require.That(
            (await CompileAsync(["linux/pidfd.h"], ["PIDFD_INFO_EXIT"])).Code == 0,
            "the headers predate Linux 6.15; the pid 1 tests check this query against the kernel"
        );

        await AssertCompiles(
            "linux/ioctl.h linux/pidfd.h",
            [
                .. Layout<PidfdInfo>("struct pidfd_info").Skip(1),
                $"PIDFD_INFO_EXIT == {Constants.PIDFD_INFO_EXIT}",
                "_IOWR(PIDFS_IOCTL_MAGIC, _IOC_NR(PIDFD_GET_INFO), "
                    + $"char[PIDFD_INFO_SIZE_VER0]) == {Constants.PIDFD_GET_INFO}",
            ]
        );
    }

    [Test]
    public async Task A_wrong_value_does_not_compile() =>
        Assert.That(
            (await CompileAsync(KernelHeaders.Split(' '), ["TIOCGPTN == 1"])).Error,
            Does.Contain("static assertion failed")
        );

    private static IEnumerable<string> Layout<T>(string name)
        where T : unmanaged =>
        [
            $"sizeof({name}) == {Unsafe.SizeOf<T>()}",
            .. from field in typeof(T).GetFields()
            let size = Marshal.SizeOf(
                field.FieldType.IsEnum ? field.FieldType.GetEnumUnderlyingType() : field.FieldType
            )
            select $"__builtin_offsetof({name}, {field.Name}) == {Marshal.OffsetOf<T>(field.Name)} && sizeof((({name} *)0)->{field.Name}) == {size}",
        ];

    private async Task AssertCompiles(string headers, string[] facts, char separator = ' ')
    {
        (int code, _, string error) = await CompileAsync(headers.Split(separator), facts);
        Assert.That(code, Is.Zero, error);
    }

    private Task<(int Code, string Output, string Error)> CompileAsync(string[] headers, string[] facts) =>
        HostProcess.CaptureAsync(
            [compiler, "-fsyntax-only", "-x", "c", "-"],
            string.Concat(
                headers
                    .Select(header => $"#include \"{header}\"\n")
                    .Concat(facts.Select(fact => $"_Static_assert({fact}, \"{fact}\");\n"))
            )
        );
}
