/* The delivery verdict: whether every phone that a warning was addressed to had it in time. */
#pragma once

#include "sched/delivery.h"

/* Of several, the last in this order stands for them all. */
enum judgement {
    JUDGED_NOT_ADDRESSED,
    JUDGED_PASS,
    JUDGED_NO_PHONES,
    JUDGED_UNKNOWN,
    JUDGED_LATE,
    JUDGED_MISSED,
    JUDGED_PENDING,
    JUDGEMENTS
};
extern const char *const judgement_names[JUDGEMENTS];

struct judged_cell {
    enum judgement judgement;
    size_t kind_count;
    struct judged_kind {
        struct tally tally;
        uint32_t expected[2]; /* by half */
        enum judgement judgement;
        const char *why; /* only if it is missed */
    } kinds[CELL_KINDS_MAX];
};

void judge_cell(const struct warning *warning, const struct target *target, int64_t now_us,
                struct judged_cell *judged);
/* From the last of its cells' judgements. */
enum judgement judge_warning(const struct warning *warning, enum judgement of_cells);
/* A finding that says that a part of what was asked for reaches no phone, or NULL. */
const struct finding *warning_shortfall(const struct warning *warning);
