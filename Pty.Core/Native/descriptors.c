/* Leaves the child with exactly the descriptors that were asked for. */
#include "shim.h"

/* The descriptors to leave open: the targets of the mappings, and one more. */
struct kept {
    const struct descriptor_mapping *mappings;
    int count;
    int other;
};

/* The lowest kept descriptor from fd up, or UINT32_MAX. */
static long next_kept(const struct kept *kept, long fd)
{
    int low = 0;
    for (int high = kept->count; low < high;) {
        int middle = (low + high) / 2;
        if (kept->mappings[middle].target < fd)
            low = middle + 1;
        else
            high = middle;
    }

    long next = low < kept->count ? kept->mappings[low].target : (long)UINT32_MAX;
    return kept->other >= fd && kept->other < next ? kept->other : next;
}

static int close_unless_kept(const struct kept *kept, long fd)
{
    return next_kept(kept, fd) == fd || syscall(SYS_close, fd) == 0;
}

static long close_gaps(const struct kept *kept)
{
    long result = 0;
    for (long first = 0, end; result == 0 && first < UINT32_MAX; first = end + 1) {
        end = next_kept(kept, first);
        if (end > first)
            result = CALL(close_range, first, end - 1);
    }
    return result;
}

static long close_listed(const struct kept *kept)
{
    _Alignas(struct directory_entry) char buffer[2048];

    /* Listing a descriptor costs far more than closing it, and most lie close together. This also makes room in a full table. */
    for (long fd = 0, misses = 0; misses < 32; fd++)
        misses = close_unless_kept(kept, fd) ? 0 : misses + 1;

    long directory = CALL(openat, AT_FDCWD, "/proc/self/fd", O_RDONLY | O_CLOEXEC);
    if (directory < 0)
        return directory;

    long size;
    while ((size = CALL(getdents64, directory, buffer, sizeof buffer)) > 0) {
        for (long at = 0; at < size;) {
            const struct directory_entry *entry = (const struct directory_entry *)(buffer + at);
            long fd = number_of(entry);
            if (fd >= 0 && fd != directory)
                close_unless_kept(kept, fd);
            at += entry->length;
        }
    }
    syscall(SYS_close, directory);
    return size;
}

/* Only the last resort takes time in step with the descriptor limit. */
static long close_others(const struct kept *kept)
{
    if (close_gaps(kept) == 0 || close_listed(kept) == 0)
        return 0;

    uint64_t limit[2];
    long result = CALL(prlimit64, 0, RLIMIT_NOFILE, 0, limit);
    for (uint64_t fd = 0; result == 0 && fd < limit[1]; fd++)
        close_unless_kept(kept, (long)fd);
    return result;
}

/* Returns a number for the same file that no mapping will overwrite. */
static int move_off_targets(struct child *child, const struct kept *targets, int fd)
{
    /* A copy that lands on a target stays there until its mapping replaces it, so each try gets further. */
    while (next_kept(targets, fd) == fd)
        fd = (int)must(child, STEP_DESCRIPTORS, CALL(fcntl, fd, F_DUPFD_CLOEXEC, 0));
    return fd;
}

static void arrange_descriptors(struct child *child)
{
    const struct spawn_request *request = child->request;
    struct descriptor_mapping *mappings = request->mappings;
    struct kept kept = {mappings, request->mapping_count, -1};

    if (child->shares_descriptors)
        must(child, STEP_DESCRIPTORS, CALL(close_range, request->copy_limit, UINT32_MAX, CLOSE_RANGE_UNSHARE));

    child->report = move_off_targets(child, &kept, child->report);
    for (int i = 0; i < kept.count; i++)
        mappings[i].source = move_off_targets(child, &kept, mappings[i].source);
    for (int i = 0; i < kept.count; i++)
        must(child, STEP_DESCRIPTORS, CALL(dup3, mappings[i].source, mappings[i].target));

    kept.other = child->report;
    must(child, STEP_DESCRIPTORS, close_others(&kept));
}
