/* A set of the phones of a group: an array of words, with one bit for each of `count` phones. */
#pragma once

#include "base/base.h"

/* The loop's body may take the present phone out of the set. */
#define FOR_EACH_PHONE(phone, set, count)                                                          \
    for (uint32_t phone = phone_set_next(set, 0, count); (phone) < (count);                        \
         (phone) = phone_set_next(set, (phone) + 1, count))

static inline size_t phone_set_words(uint32_t count)
{
    return howmany(count, 64);
}

static inline bool phone_set_has(const uint64_t *set, uint32_t phone)
{
    return set[phone / 64] >> phone % 64 & 1;
}

static inline void phone_set_put(uint64_t *set, uint32_t phone, bool is_member)
{
    unsigned bit = phone % 64;
    set[phone / 64] = (set[phone / 64] & ~(UINT64_C(1) << bit)) | (uint64_t)is_member << bit;
}

/* The first member that is not below `from`, or `count` if there is none. */
static inline uint32_t phone_set_next(const uint64_t *set, uint32_t from, uint32_t count)
{
    for (; from < count; from = (from | 63) + 1) {
        uint64_t rest_of_word = set[from / 64] >> from % 64;
        if (rest_of_word)
            return from + (uint32_t)__builtin_ctzll(rest_of_word);
    }
    return count;
}

static inline bool phone_set_is_empty(const uint64_t *set, uint32_t count)
{
    return phone_set_next(set, 0, count) == count;
}
