/* What every file uses: sizes, bounds, and allocation that cannot fail. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h> /* MIN, MAX, howmany */

#define PWSD_VERSION "0.2.0"

#define PEER_SIZE 128 /* room for the name of whoever sent a request */
#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define ROUND_UP(value, step) (howmany(value, step) * (step))
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b))) /* as qsort() wants it */
#define PRINTF(format_at) __attribute__((format(printf, format_at, (format_at) + 1)))

#define MS_US INT64_C(1000)
#define SECOND_US INT64_C(1000000)
#define FRAME_US INT64_C(10000)
#define SECOND_FRAMES 100
#define SFN_FRAMES 4096 /* UMTS; four times LTE's */

/* A radio node's count of 10 ms frames. Its low bits are the SFN. */
typedef int64_t frame_t;
#define NEVER (INT64_MAX / 2)

/* A view of some octets. Whoever declares one says who owns them. */
struct octets {
    const uint8_t *data;
    size_t size;
};

/* The log sets this, to say why the program ends. It must neither allocate nor wait for long. */
extern void (*before_memory_abort)(void);
_Noreturn void abort_for_memory(void);

/* Every table has a stated limit, so running out of memory means that the host is failing. A
 * restart from the store is then safer than going on with half a state. */
static inline void *must(void *allocated)
{
    if (!allocated)
        abort_for_memory();
    return allocated;
}

static inline void *new_zeroed(size_t count, size_t size)
{
    return must(calloc(MAX(count, 1), size));
}

#define NEW(type) ((type *)new_zeroed(1, sizeof(type)))

static inline void *new_copy(const void *data, size_t size)
{
    void *copy = must(malloc(MAX(size, 1)));
    return size ? memcpy(copy, data, size) : copy;
}

/* Returns `array` with room for `needed` items. */
static inline void *grow(void *array, size_t *capacity, size_t needed, size_t item_size)
{
    if (array && needed <= *capacity)
        return array;
    *capacity = MAX(MAX(needed, 1), *capacity * 2);
    return must(reallocarray(array, *capacity, item_size));
}

/* The caller frees the data. */
static inline struct octets octets_copy(struct octets from)
{
    return (struct octets){new_copy(from.data, from.size), from.size};
}

static inline bool octets_equal(struct octets a, struct octets b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

/* 64-bit FNV-1a. Pass HASH_START, or an earlier result to go on from it. */
#define HASH_START UINT64_C(0xcbf29ce484222325)
static inline uint64_t hash_octets(uint64_t hash, const void *data, size_t size)
{
    /* The analyser takes the octets of a wider array as uninitialised. */
    for (size_t i = 0; i < size; i++) // NOLINTNEXTLINE(clang-analyzer-core.Undefined*)
        hash = (hash ^ ((const uint8_t *)data)[i]) * UINT64_C(0x100000001b3);
    return hash;
}
