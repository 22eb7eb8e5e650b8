/* What the fuzz targets share: taking an input apart, and a small network to throw it at. */
#pragma once

#include "tests/rig/rig.h"

#define FUZZ(input)                                                                                \
    static void fuzz(struct octets input);                                                         \
    int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)                                   \
    {                                                                                              \
        fuzz((struct octets){data, size});                                                         \
        return 0;                                                                                  \
    }                                                                                              \
    static void fuzz(struct octets input)

/* The identities are those of the reference vectors, which seed the runs. */
#define FUZZ_CELLS                                                                                 \
    "u1,umts,nb,001-01,1,1,,,,hspa\nu2,umts,nb,001-01,1,2,,,,\n"                                   \
    "l1,lte,enb,001-01,,,1,0x19B01,0xA1,\nl2,lte,enb,001-01,,,2,0x19B02,,\n"
#define FUZZ_PROFILES                                                                              \
    "[profile default]\npaging_cycle_ms = 640\npaging_cycles = 1\n"                                \
    "[profile hspa]\npaging_cycle_ms = 640\nsccpch = pch+fach, fach+ctch\nctch_schedule = yes\n"   \
    "hs_common = yes\nhs_paging = yes\nhs_drx_cycle = 8\ndcch_to_h_rnti = yes\n"

/* With PWS_STORY set, says what happens. */
#define TELL(rig, format, ...)                                                                     \
    (getenv("PWS_STORY") ? printf("%.3f " format "\n", (rig)->now_us / 1e6, __VA_ARGS__),          \
     fflush(stdout)      : 0)

/* The next octet modulo `bound`; 0 once the input has run out. */
unsigned draw(struct octets *input, unsigned bound);
/* A two-octet length and that many octets, in an allocation of their own so that the sanitizer
 * sees any read past them. The caller frees the data. */
struct octets draw_chunk(struct octets *input);
/* Up to the first NUL. The caller frees it. */
char *as_string(struct octets input);

void give_text(struct message *message, unsigned pages, uint32_t period_s, uint32_t broadcasts);

/* FUZZ_CELLS, with a primary notification and a text under way in each. */
struct rig *busy_rig(const char *settings);
/* An error must be something that a log, a terminal and JSON can carry. */
void require_readable(const struct problem *problem);
/* The input is PDUs one after another, as on a stream. */
void fuzz_procedures(enum interface interface, struct octets input);
