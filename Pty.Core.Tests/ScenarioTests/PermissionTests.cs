namespace Pty.Core.Tests.ScenarioTests;

[CancelAfter(60_000)]
public class PermissionTests
{
    private static readonly HostProcess Root = new();
    private static readonly HostProcess Nobody = new() { Wrapper = HostProcess.Nobody };

    [Test]
    public Task As_root_the_slave_is_root_tty_620_even_if_devpts_has_no_gid() =>
        Root.AssertAsync(Permissions.EveryWayOfOpening, "0:tty 620");

    [Test]
    public Task The_owner_is_the_real_user_and_not_the_effective_one() =>
        Root.AssertAsync(Permissions.OwnerIsTheRealUser);

    [Test]
    public Task The_tty_group_is_looked_up_by_name() =>
        (Root with { Setup = WithGroups("tty:x:77:") }).AssertAsync(Permissions.EveryWayOfOpening, "0:tty 620");

    [Test]
    public Task Without_a_tty_group_everything_works_and_the_mode_is_600() =>
        (Root with { Setup = WithGroups("root:x:0:"), DevptsOptions = "mode=666" }).AssertAsync(
            Permissions.EveryWayOfOpening,
            "0:root 600",
            "Group=2"
        );

    [Test]
    public Task Another_user_on_a_usual_devpts_fails_only_to_revoke() =>
        (Nobody with { DevptsOptions = "mode=600,gid=$(getent group tty | cut -d: -f3)" }).AssertAsync(
            Permissions.EveryWayOfOpening,
            "65534:tty 620",
            "Revoke=1"
        );

    [Test]
    public Task Another_user_who_cannot_have_the_tty_group_gets_mode_600() =>
        (Nobody with { DevptsOptions = "mode=620" }).AssertAsync(
            Permissions.EveryWayOfOpening,
            "600",
            "Group=1",
            "Revoke=1"
        );

    [Test]
    public Task GrantPt_is_EACCES_if_the_caller_would_not_own_the_slave() =>
        (Nobody with { DevptsOptions = "uid=0,gid=0,mode=666" }).AssertAsync(Permissions.SlaveThatCannotBeOwned);

    [Test]
    public Task GrantPt_does_not_touch_the_same_name_in_another_devpts() =>
        Root.AssertAsync(Permissions.MasterOfAnotherMount);

    [Test]
    public Task Revoke_and_changing_user_are_EPERM_without_privilege() =>
        Nobody.AssertAsync(Permissions.WithoutPrivilege);

    [Test]
    public Task LoginTty_moves_the_caller_onto_the_terminal([Values("1", "300")] string fd) =>
        (Root with { Isolated = false }).AssertAsync(Login.MovesOntoATerminal, fd);

    [Test]
    public Task LoginTty_fails_as_TIOCSCTTY_does() =>
        (Root with { Isolated = false }).AssertAsync(Login.RefusesWhatTiocscttyRefuses);

    [Test]
    public Task A_slave_that_devpts_has_made_right_is_not_chowned()
    {
        Require.NoEmulator("no seccomp filter can be installed");
        return (
            Root with
            {
                DevptsOptions = "mode=620,gid=$(getent group tty | cut -d: -f3)",
                Wrapper = HostProcess.Command(Sandbox.ExecWithFatalChown),
            }
        ).AssertAsync(Permissions.EveryWayOfOpening, "0:tty 620");
    }

    [Test]
    public Task A_program_that_only_a_capability_can_reach_is_found() =>
        (Nobody with { Setup = "mount -t tmpfs -o mode=700 none /mnt; cp /bin/echo /mnt/private-echo" }).AssertAsync(
            PathSearch.FindsWhatACapabilityReaches
        );

    [Test]
    public Task A_dead_mount_early_in_PATH_is_passed_over()
    {
        Require.That(File.Exists("/dev/fuse"), "needs /dev/fuse");
        const string DeadMount =
            "exec 9<>/dev/fuse; mount -i -t fuse -o fd=9,rootmode=40000,user_id=0,group_id=0 dead /mnt; exec 9>&-";
        return (Root with { Setup = DeadMount }).AssertAsync(PathSearch.PassesOverADeadMount);
    }

    private static string WithGroups(string line) => $"f=$(mktemp); echo {line} >$f; mount --bind $f /etc/group; rm $f";
}
