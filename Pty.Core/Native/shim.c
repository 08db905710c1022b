/*
 * The steps between clone and exec, which managed code cannot take.
 *
 * The child borrows the host's memory until it executes, so it must not allocate, lock or run a signal handler.
 * libc's headers supply constants only. Nothing is imported but clone, syscall, environ and __errno_location, which
 * lets one binary load on glibc and on musl. The parts are compiled as one, so Native AOT links a single object.
 */
#include "descriptors.c"
#include "program.c"
#include "resources.c"
#include "spawn.c"
#include "supervisor.c"

__attribute__((visibility("default"))) void ptycore_spawn(struct spawn_request *request)
{
    request->pid = request->pidfd = request->supervisor = request->supervisor_socket = -1;
    request->failure.step = STEP_NONE;
    if (request->supervisor_stack && spawn_supervised(request))
        return;

    request->supervisor_stack = 0;
    request->is_job = 0;
    spawn(request);
}

/* The environment as the host received it, with the bytes that .NET's strings cannot hold. */
__attribute__((visibility("default"))) char **ptycore_environ(void)
{
    return environ;
}
