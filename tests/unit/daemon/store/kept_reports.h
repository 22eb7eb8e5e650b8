/* Delivery reports as users are shown them, noted before the daemon of stored_rig.h ends. */
#pragma once

#include "tests/unit/daemon/store/stored_rig.h"

#define NOTED_CELLS_MAX 4

struct noted_report {
    uint64_t id;
    uint16_t serial; /* which tells the versions of a warning apart */
    enum verdict verdict;
    uint64_t reception_digest; /* of the curve and the text */
    size_t cell_count;
    struct noted_cell {
        enum verdict verdict;
        uint64_t digest; /* of its times, and of each kind's figures, verdict and reason */
    } cells[NOTED_CELLS_MAX];
};

/* Of a warning with more cells, each of the noted ones stands for several. */
struct noted_report report_note(const struct warning *warning);
/* Today's version of the warning, which must be there. */
struct warning *report_warning(const struct noted_report *noted);
void assert_report_kept(const struct noted_report *noted);
