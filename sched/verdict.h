/* The delivery verdict: whether every phone that a warning was addressed to had it in time. */
#pragma once

#include "sched/delivery.h"

/* Of several, the last in this order stands for them all. */
enum verdict {
    VERDICT_NOT_ADDRESSED,
    VERDICT_PASS,
    VERDICT_NO_PHONES,
    VERDICT_UNKNOWN,
    VERDICT_LATE,
    VERDICT_MISSED,
    VERDICT_PENDING,
    VERDICTS
};
extern const char *const verdict_names[VERDICTS];

struct cell_verdict {
    enum verdict verdict;
    size_t kind_count;
    struct kind_verdict {
        struct tally tally;
        uint32_t expected[2]; /* by half */
        enum verdict verdict;
        const char *why; /* only if it is missed */
    } kinds[CELL_KINDS_MAX];
};

void judge_cell(const struct warning *warning, const struct cell_record *record, int64_t now_us,
                struct cell_verdict *judged);
/* From the last of its cells' judgements. */
enum verdict judge_warning(const struct warning *warning, enum verdict of_cells);
/* A finding that says that a part of what was asked for reaches no phone, or NULL. */
const struct finding *warning_shortfall(const struct warning *warning);
