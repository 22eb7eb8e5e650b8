#include "lib/process.h"

#include <limits.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

void reserve_resources(size_t heap_octets)
{
    struct rlimit limit;
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
    /* These two keep freed memory in the heap, where it stays mapped. */
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, INT_MAX);
    mallopt(M_ARENA_MAX, 2); /* or each HTTP thread would keep the memory of its largest reply */
    void *heap = must(malloc(heap_octets + 1));
    /* Most of a packet's cost is in finding its peer's state, which is quicker in large pages. */
    size_t to_next_page = -(uintptr_t)heap % (size_t)getpagesize();
    if (heap_octets > to_next_page)
        madvise((char *)heap + to_next_page, heap_octets - to_next_page, MADV_HUGEPAGE);
    explicit_bzero(heap, heap_octets);
    free(heap);
}

void lower_thread_priority(void)
{
    setpriority(PRIO_PROCESS, (id_t)gettid(), 10);
}
