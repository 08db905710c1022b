namespace Pty.Core.Tests.ScenarioTests;

[CancelAfter(150_000)]
[Parallelizable(ParallelScope.All)]
[TestFixture(false)]
[TestFixture(true, Category = Program.Slow)]
public class UnusualHostTests(bool sandboxed)
{
    private HostProcess Host => With();

    [Test]
    public Task As_pid_1_every_status_is_right_beside_Process_Start() =>
        (Host with { AsPid1 = true }).AssertAsync(Reaping.MixedWithProcessStart, "true");

    [Test]
    public Task In_a_plain_host_every_status_is_right_beside_Process_Start() =>
        Host.AssertAsync(Reaping.MixedWithProcessStart, "true");

    // Here Process.WaitForExit never returns, with or without this library, so those children are only started and
    // read.
    [Test]
    public Task With_SIGCHLD_ignored_every_status_is_right_beside_Process_Start() =>
        With("env", "--ignore-signal=CHLD").AssertAsync(Reaping.MixedWithProcessStart, "false");

    [Test]
    public Task Signals_that_the_host_ignores_or_blocks_still_reach_the_child([Values("ignore", "block")] string how) =>
        With("env", $"--{how}-signal=INT,HUP,TERM,QUIT,TSTP,USR1,RTMAX")
            .AssertAsync(Basics.ChildrenStartCleanAndEndRight);

    [Test]
    public Task With_SIGCHLD_blocked_exits_are_still_seen() =>
        With("env", "--block-signal=CHLD").AssertAsync(Basics.ChildrenStartCleanAndEndRight);

    [Test]
    public Task Without_proc_children_still_start_clean_and_can_be_killed() => Host.AssertAsync(Basics.WithoutProc);

    [Test]
    public Task No_inheritable_descriptor_reaches_the_child() =>
        Host.AssertAsync(Descriptors.InheritableOnesAtEveryHeight);

    [Test]
    public Task Beside_many_terminals_a_child_starts_clean_and_the_host_keeps_its_descriptors() =>
        Host.AssertAsync(Descriptors.ManyTerminalsOpen);

    [Test]
    [Category(Program.Slow)]
    public Task Each_system_call_can_fail_beside_many_terminals()
    {
        Require.That(!sandboxed, "without close_range, many terminals change no call");
        return Host.AssertAsync(Faults.EachCallOfStartFailsBesideMany, $"{Errors.ENOMEM}");
    }

    [Test]
    public Task Closed_standard_descriptors_do_no_harm(
        [Values("0", "1", "2", "0 1", "0 2", "1 2", "0 1 2")] string closed
    ) => Host.AssertAsync(Descriptors.StandardOnesClosed, closed.Split(' '));

    [Test]
    public Task The_descriptor_limit_adds_no_work_to_spawning() =>
        Host.AssertAsync(Descriptors.SpawningMakesNoMoreCallsAtTheHighestLimit);

    [Test]
    public Task An_unrelated_process_with_the_childs_pid_and_session_is_never_signalled() =>
        Host.AssertAsync(Reaping.PidIsReused);

    [Test]
    public Task A_process_that_reuses_the_pid_before_the_exit_is_seen_is_never_signalled() =>
        With("env", "--ignore-signal=CHLD").AssertAsync(Reaping.PidIsReusedBeforeTheExitIsSeen);

    [Test]
    public Task An_interrupt_knows_its_processes_when_the_pids_wrap() =>
        Host.AssertAsync(Reaping.PidsWrapAsACommandBegins);

    [Test]
    public Task Killing_the_tree_ends_a_shells_jobs_and_no_bystander() =>
        Host.AssertAsync(Killing.BackgroundJobsOfAShell);

    [Test]
    public Task Killing_the_tree_ends_jobs_that_outlived_the_shell() =>
        Host.AssertAsync(Killing.JobsThatOutliveTheShell);

    [Test]
    public Task Killing_the_tree_catches_jobs_that_keep_forking() => Host.AssertAsync(Killing.JobsThatKeepForking);

    [Test]
    public Task A_plain_kill_spares_the_jobs() => Host.AssertAsync(Killing.PlainKillSparesThem);

    [Test]
    public Task Without_devpts_the_error_names_it() => Host.AssertAsync(ResourceExhaustion.NoDevpts);

    [Test]
    public Task With_no_pty_left_the_error_names_the_limit() =>
        (Host with { DevptsOptions = "max=4" }).AssertAsync(ResourceExhaustion.NoPtyOfFour);

    [Test]
    public Task With_no_descriptor_left_the_error_names_the_limit() =>
        Host.AssertAsync(ResourceExhaustion.NoDescriptor);

    [Test]
    public Task With_no_descriptor_left_receiving_can_be_repeated_and_no_user_is_called_missing() =>
        Host.AssertAsync(ResourceExhaustion.NoDescriptorToReceiveOrLookUpWith);

    [Test]
    public Task A_host_with_capabilities_sets_scores_and_gets_events([Values] bool isDumpable)
    {
        const string Capabilities = "+dac_read_search,+setuid,+setgid,+chown";
        return With([.. HostProcess.Nobody[..^2], $"--inh-caps={Capabilities}", $"--ambient-caps={Capabilities}"])
            .AssertAsync(Resources.AHostWithCapabilitiesSetsScoresAndGetsEvents, $"{isDumpable}");
    }

    [Test]
    public Task An_event_loop_that_could_not_start_starts_once_there_is_room() =>
        Host.AssertAsync(ResourceExhaustion.NoDescriptorForTheEventLoop);

    [Test]
    public Task With_no_process_left_the_error_names_the_limit() =>
        With(HostProcess.Nobody).AssertAsync(ResourceExhaustion.NoProcess);

    [Test]
    public Task Each_system_call_of_Start_can_fail([Values(Errors.ENOMEM, Errors.EINTR)] int errno) =>
        Host.AssertAsync(Faults.EachCallOfStartFails, $"{errno}");

    [Test]
    public Task Each_system_call_can_fail_with_the_callers_own_descriptors_and_terminal() =>
        Host.AssertAsync(Faults.EachCallWithTheCallersOwnFails, $"{Errors.ENOMEM}");

    [Test]
    public Task Each_system_call_of_ForkPty_can_fail([Values(Errors.EIO, Errors.EINTR)] int errno) =>
        Host.AssertAsync(Faults.EachCallOfForkPtyFails, $"{errno}");

    [Test]
    public Task Each_system_call_of_a_contained_start_with_settings_can_fail() =>
        Host.AssertAsync(Faults.EachCallOfAContainedStartWithSettingsFails, $"{Errors.ENOMEM}");

    [Test]
    public Task Containment_leaves_and_leaks_nothing([Values] bool asPid1) =>
        (Host with { AsPid1 = asPid1 }).AssertAsync(Containing.NothingIsLeftOrLeaked);

    [Test]
    public Task Containment_needs_no_privilege() =>
        With(HostProcess.Nobody).AssertAsync(Containing.NothingIsLeftOrLeaked);

    [Test]
    public Task An_abandoned_contained_child_takes_its_descendants_along() =>
        Host.AssertAsync(Containing.AnAbandonedChildTakesItsDescendantsAlong);

    [Test]
    public Task A_named_user_gets_its_groups_and_settings_that_need_privilege()
    {
        const string Accounts =
            "f=$(mktemp); echo ann:x:61001:61002::/home/ann: >$f; chmod 644 $f; mount --bind $f /etc/passwd; rm $f; "
            + "f=$(mktemp); echo team:x:61003:ann >$f; chmod 644 $f; mount --bind $f /etc/group; rm $f";
        return (Host with { Setup = Accounts }).AssertAsync(Resources.ANamedUserGetsItsGroupsAndPrivilegedSettings);
    }

    [Test]
    public Task A_child_joins_a_cgroup() =>
        (Host with { Setup = "mount -t cgroup2 none /mnt || exit 77" }).AssertAsync(Resources.TheChildJoinsACgroup);

    [Test]
    public Task A_read_loop_on_heavy_output_lets_other_work_run() =>
        Host.AssertAsync(Resources.AReadLoopLetsOtherWorkRun);

    [Test]
    public Task Other_work_waits_for_one_read_however_many_ptys_have_heavy_output() =>
        Host.AssertAsync(Resources.OtherWorkWaitsForOneReadOfHeavyOutput);

    [Test]
    public Task A_storm_of_signals_breaks_no_call() => Host.AssertAsync(Faults.SignalsInterruptEveryThread);

    // By default, all private devpts mounts together get 3,072 terminals.
    [Test]
    [NonParallelizable]
    [Category(Program.Slow)]
    public Task Two_thousand_children_add_at_most_8_threads_and_all_answer() =>
        Host.AssertAsync(Load.TwoThousandChildren);

    [Test]
    [Category(Program.Slow)]
    public Task Hundreds_of_screens_and_shells_add_no_thread_each() =>
        Host.AssertAsync(Automation.ManyAddNoThreadEachAndLeaveNothing);

    [Test]
    public Task A_disposed_shell_leaves_no_process_and_no_file([Values] bool asPid1) =>
        (Host with { AsPid1 = asPid1 }).AssertAsync(Automation.AShellLeavesNoProcessAndNoFile);

    [Test]
    public Task Waiting_reads_and_writes_and_an_unread_child_cost_nothing() =>
        Host.AssertAsync(Load.WaitingCostsNothing);

    [Test]
    public Task Abandoned_children_are_cleaned_up_and_ones_still_in_use_are_not() =>
        Host.AssertAsync(Load.AbandonedChildrenAreCleanedUp);

    [Test]
    public Task Blocking_calls_work_with_the_thread_pool_starved() =>
        Host.AssertAsync(Load.BlockingCallsNeedNoThreadPool);

    private HostProcess With(params string[] wrapper) =>
        new() { Wrapper = sandboxed ? [.. HostProcess.Command(Sandbox.Exec, $"{Errors.EPERM}"), .. wrapper] : wrapper };
}
