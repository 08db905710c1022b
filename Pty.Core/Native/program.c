/* Finds the program and executes it, as a shell would. */
#include "shim.h"

static long execute(const struct spawn_request *request, const char *path, const char *const *argv)
{
    static const struct timespec millisecond = {0, 1000000};

    /* A file that the host has just written stays busy while another thread's child holds a copy of the descriptor. */
    long result;
    for (int tries = 100; (result = CALL(execve, path, argv, request->envp)) == -ETXTBSY && tries > 0; tries--)
        CALL(nanosleep, &millisecond);
    return result;
}

/* Whether sh can make sense of a file that the kernel will not execute. Processes/ExecFailureDiagnosis.cs names each refusal. */
static int is_plain_script(const char *path)
{
    unsigned char head[256];
    long fd = CALL(openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
    long size = fd < 0 ? fd : CALL(read, fd, head, sizeof head);
    if (size < 2)
        return size >= 0;

    /* A #! line that the kernel refused, ELF, and the byte order marks. */
    int start = head[0] << 8 | head[1];
    if (start == 0x2321 || start == 0x7f45 || start == 0xefbb || start == 0xfffe || start == 0xfeff)
        return 0;

    for (long at = 0; at < size && head[at] != '\n'; at++) {
        if (head[at] == '\0' || head[at] == '\r')
            return 0;
    }
    return 1;
}

static long execute_with_shell(const struct spawn_request *request, const char *path)
{
    const char *alone[3] = {0};
    const char **argv = request->argv[0] ? request->argv - 1 : alone;
    argv[0] = "/bin/sh";
    argv[1] = path;
    execute(request, argv[0], argv);
    return -ENOEXEC;
}

/* Passes over what is absent, out of reach or not executable, and stops at any other failure. */
static _Noreturn void find_and_execute(struct child *child)
{
    struct spawn_request *request = child->request;
    enum spawn_step step = STEP_FIND;
    long error = -ENOENT;

    for (int index = 0; request->paths[index]; index++) {
        /* Unlike faccessat, this looks with the ids and capabilities that execve will use. */
        const char *path = request->paths[index];
        struct stat status;
        long result = CALL(newfstatat, AT_FDCWD, path, &status, 0);
        if (result < 0 && result != -ENOMEM) {
            if (step == STEP_FIND)
                error = result;
            continue;
        }

        if (result == 0)
            result = execute(request, path, request->argv);
        if (result == -ENOEXEC && is_plain_script(path))
            result = execute_with_shell(request, path);
        if (step == STEP_FIND || result != -EACCES) {
            step = STEP_EXECUTE;
            error = result;
            request->failure.index = index;
        }
        if (result != -EACCES)
            break;
    }
    fail(child, step, error);
}
