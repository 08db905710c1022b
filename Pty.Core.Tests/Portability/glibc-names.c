/* The names that glibc's libstdc++ and libgcc_s need and musl lacks. Only the .NET runtime uses them. */
#define _GNU_SOURCE
#include <link.h>
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/random.h>
#include <time.h>

char __libc_single_threaded;
unsigned __cpu_model[4];

int __cpu_indicator_init(void)
{
    return 0;
}

uint32_t arc4random(void)
{
    uint32_t value;
    if (getrandom(&value, sizeof value, 0) != sizeof value)
        abort();
    return value;
}

size_t __strftime_l(char *text, size_t size, const char *format, const struct tm *time, locale_t locale)
{
    return strftime_l(text, size, format, time, locale);
}

/* The runtime learns that a thread has ended from the destructor of a thread_local. */
struct destructor {
    void (*run)(void *);
    void *object;
    struct destructor *next;
};

static pthread_key_t destructors;

static void run_destructors(void *first)
{
    for (struct destructor *each = first, *next; each; each = next) {
        next = each->next;
        each->run(each->object);
        free(each);
    }
}

__attribute__((constructor)) static void create_key(void)
{
    pthread_key_create(&destructors, run_destructors);
}

int __cxa_thread_atexit_impl(void (*run)(void *), void *object, __attribute__((unused)) void *library)
{
    struct destructor *added = malloc(sizeof *added);
    if (!added)
        return -1;
    *added = (struct destructor){run, object, pthread_getspecific(destructors)};
    return pthread_setspecific(destructors, added);
}

/* C++ exceptions find their unwinding tables through this. libgcc reads no other field of the result. */
struct query {
    uintptr_t address, table;
};

static int find_table(struct dl_phdr_info *library, __attribute__((unused)) size_t size, void *argument)
{
    struct query *query = argument;
    int found = 0;
    query->table = 0;
    for (const ElfW(Phdr) *part = library->dlpi_phdr; part < library->dlpi_phdr + library->dlpi_phnum; part++) {
        uintptr_t start = library->dlpi_addr + part->p_vaddr;
        found |= part->p_type == PT_LOAD && query->address - start < part->p_memsz;
        if (part->p_type == PT_GNU_EH_FRAME)
            query->table = start;
    }
    return found;
}

int find_object(uintptr_t address, uintptr_t *result) __asm__("_dl_find_object");

int find_object(uintptr_t address, uintptr_t *result)
{
    enum { DLFO_EH_FRAME = 4 };
    struct query query = {address, 0};
    if (!dl_iterate_phdr(find_table, &query))
        return -1;
    result[DLFO_EH_FRAME] = query.table;
    return 0;
}
