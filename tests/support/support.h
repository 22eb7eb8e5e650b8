/* What the unit tests share: vectors, messages, and questions about what went on the air. */
#pragma once

#include <jansson.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include "tests/rig/rig.h"

#include <cmocka.h> /* last, as it makes a macro of the word "fail" */

/* Runs them all, or only the one named in PWS_TEST. With PWS_LIST set, only prints their names. */
int run_chosen_tests(const char *group, const struct CMUnitTest *tests, size_t count);

#define TEST(name) static void name(void **state)
#define RUN_TESTS(...)                                                                             \
    int main(void)                                                                                 \
    {                                                                                              \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        return run_chosen_tests(__FILE__, tests, COUNT(tests));                                    \
    }
#define T(name) cmocka_unit_test_teardown(name, end_rig)

#define UMTS_CELL "u1,umts,nb,001-01,1,1,,,,\n"
#define UMTS_CELL_2 "u2,umts,nb2,001-01,1,2,,,,\n"
#define LTE_CELL "l1,lte,enb,001-01,,,1,0x19B01,0xA1,\n"
/* The eNB that the vectors describe. */
#define VECTOR_ENB                                                                                 \
    "l1,lte,pws-enb,001-01,,,1,0x19B01,0xA1,\nl2,lte,pws-enb,001-01,,,1,0x19B02,,\nl3,lte,pws-"    \
    "enb,001-01,,,2,0x19B03,0xA1,\n"
#define PROFILE "[profile default]\n"

/* The test's rig, which ends with the test or with the next start. */
extern struct rig *rig;
void start_rig(const char *settings, const char *cells);
int end_rig(void **state);

/* Every vector of a file in tests/vectors, and one by its name. */
json_t *vectors(const char *file);
json_t *vector(const char *name);
/* These last for the next few calls. */
struct octets from_hex(const char *hex);
struct octets vector_octets(const char *name);
#define assert_octets_equal(a, b) assert_octets_equal_at(a, b, __FILE__, __LINE__)
void assert_octets_equal_at(struct octets a, struct octets b, const char *file, int line);

struct message primary(uint16_t id, uint16_t serial);
struct message with_text(struct message message, unsigned pages, uint32_t period_s,
                         uint32_t broadcasts);
struct message text(uint16_t id, uint16_t serial, unsigned pages, uint32_t period_s,
                    uint32_t broadcasts);
#define with_security(message) rig_sign(rig, message)

/* For every cell. */
struct outcome write_all(struct message message);
struct outcome kill_all(struct message message);
/* Runs until the node's next changeable frame has this SFN. */
void run_to_sfn(const char *node, frame_t sfn, frame_t modulus);

/* A zero matches anything. */
struct query {
    const char *cell;
    Iub__Channel channel;
    uint16_t id, serial;
    int64_t from_us;
};
#define MATCHING(...) ((struct query){__VA_ARGS__})
size_t count_in(const struct aired_list *list, struct query query);
/* From the end if `n` is negative. Fails the test if there is none. */
const struct aired *nth_in(const struct aired_list *list, struct query query, long n);

struct heard_by {
    size_t count;
    int64_t last_us;
};
/* A NULL kind is every kind. Fails the test if any phone had the event twice. */
struct heard_by phones(const char *kind, Iub__Report__Event event, struct message message);
#define EVENT(name) IUB__REPORT__EVENT__##name
#define ALERTED EVENT(ALERTED)
#define GOT_TEXT EVENT(GOT_TEXT)
/* Phones that the daemon's delivery report expects to have this part, and has no word from. */
size_t missed_by(const struct warning *warning, int part);
#define judged(warning) rig_judge(rig, warning)
#define assert_passes(warning) assert_int_equal(judged(warning), VERDICT_PASS)
/* The delivery report's first reason for a miss by phones of a kind, or of any; or "". */
const char *why_missed(const struct warning *warning, const char *kind);
#define assert_missed(warning, kind, words)                                                        \
    (assert_int_equal(judged(warning), VERDICT_MISSED),                                            \
     assert_non_null(strstr(why_missed(warning, kind), words)))
/* Every phone that should has it once, by the phones' own account and by the daemon's. */
void assert_delivered(const struct warning *warning);

uint32_t random_below(uint64_t *seed, uint32_t bound);
