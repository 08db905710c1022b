namespace Pty.Core.Tests.Terminals;

[CancelAfter(30_000)]
public class TermiosTests
{
    [Test]
    public void Default_is_the_kernels_default_plus_IUTF8()
    {
        LibUtil.OpenPty(out int master, out int slave, out string untouched);
        using var pair = PtyPair.Open();
        SystemProbe.Run("stty", "-F", untouched, "iutf8");

        Assert.That(SystemProbe.Run("stty", "-gF", pair.Name), Is.EqualTo(SystemProbe.Run("stty", "-gF", untouched)));
        Assert.That(pair.Attributes, Is.EqualTo(Termios.Default));
        Libc.Close(master);
        Libc.Close(slave);
    }

    [Test]
    public void ToRaw_clears_what_cfmakeraw_clears_and_nothing_else()
    {
        var full = new Termios
        {
            InputModes = (InputModes)0x7fff,
            OutputModes = (OutputModes)0xffff,
            ControlModes = (ControlModes)0xfc0,
            LocalModes = (LocalModes)0x1dfff,
            ReadTimeout = 9,
        };

        Assert.That(
            full.ToRaw(),
            Is.EqualTo(
                new Termios
                {
                    InputModes = (InputModes)0x7a14,
                    OutputModes = (OutputModes)0xfffe,
                    ControlModes = (ControlModes)0xef0,
                    LocalModes = (LocalModes)0x15fb4,
                    ReadMinimum = 1,
                }
            )
        );
    }

    [Test]
    public void Each_control_character_is_the_one_that_stty_knows_by_that_name()
    {
        Termios attributes = Termios.Default with
        {
            InterruptCharacter = (byte)'a',
            QuitCharacter = (byte)'b',
            EraseCharacter = (byte)'c',
            KillCharacter = (byte)'d',
            EndOfFileCharacter = (byte)'e',
            EndOfLineCharacter = (byte)'f',
            SecondEndOfLineCharacter = (byte)'g',
            SwitchCharacter = (byte)'h',
            StartCharacter = (byte)'i',
            StopCharacter = (byte)'j',
            SuspendCharacter = (byte)'k',
            ReprintCharacter = (byte)'l',
            WordEraseCharacter = (byte)'m',
            LiteralNextCharacter = (byte)'n',
            DiscardCharacter = (byte)'o',
            ReadMinimum = 3,
            ReadTimeout = 4,
        };
        using var pair = PtyPair.Open(new PtyOptions { Attributes = attributes });

        Assert.That(
            SystemProbe.Run("stty", "-aF", pair.Name).ReplaceLineEndings(" "),
            Does.Contain(
                "intr = a; quit = b; erase = c; kill = d; eof = e; eol = f; eol2 = g; swtch = h; start = i; "
                    + "stop = j; susp = k; "
                    + "rprnt = l; werase = m; lnext = n; discard = o; min = 3; time = 4;"
            )
        );
        Assert.That(pair.Attributes, Is.EqualTo(attributes));
    }

    [Test]
    public void Changes_made_by_stty_are_seen()
    {
        using var pair = PtyPair.Open();

        SystemProbe.Run("stty", "-F", pair.Name, "-echo", "ixany", "-onlcr", "clocal", "115200");

        Assert.That(
            pair.Attributes,
            Is.EqualTo(
                Termios.Default with
                {
                    Echo = false,
                    InputModes = Termios.Default.InputModes | InputModes.IXANY,
                    OutputModes = OutputModes.OPOST,
                    ControlModes = Termios.Default.ControlModes | ControlModes.CLOCAL,
                    InputSpeed = 115200,
                    OutputSpeed = 115200,
                }
            )
        );
    }

    [Test]
    public void A_standard_speed_is_the_one_that_stty_reports([Values(50u, 9600u, 57600u, 4000000u)] uint speed)
    {
        Require.That(
            speed < 4000000 || SystemProbe.Emulator is null,
            "under qemu-user, the highest speeds are not passed to the kernel"
        );
        using var pair = PtyPair.Open(
            new PtyOptions { Attributes = Termios.Default with { InputSpeed = speed, OutputSpeed = speed } }
        );

        Assert.That(SystemProbe.Run("stty", "-F", pair.Name, "speed"), Is.EqualTo($"{speed}"));
    }

    [TestCase(1200u, 9600u)]
    [TestCase(12345u, 12345u)]
    [TestCase(31250u, 9600u)]
    public void Split_and_unusual_speeds_come_back(uint input, uint output)
    {
        Require.NoEmulator("termios2 and split speeds are not passed to the kernel");
        using var pair = PtyPair.Open();

        pair.Attributes = Termios.Default with { InputSpeed = input, OutputSpeed = output };

        Assert.That((pair.Attributes.InputSpeed, pair.Attributes.OutputSpeed), Is.EqualTo((input, output)));
    }
}
