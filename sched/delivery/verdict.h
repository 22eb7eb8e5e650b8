/* The delivery verdict: whether every phone that a warning was addressed to had it in time. */
#pragma once

#include "sched/delivery/delivery.h"

/* docs/usage.md says what each means. Of several, the last in this order stands for them all. */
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

/* For one kind of phone in a cell. */
struct kind_verdict {
    struct tally tally;
    uint32_t expected[PARTS]; /* how many phones should have each part */
    enum verdict verdict;
    const char *why; /* a static text if it is missed, and otherwise NULL */
};

struct cell_verdict {
    enum verdict verdict;
    size_t kind_count;
    struct kind_verdict kinds[CELL_KINDS_MAX];
};

void judge_cell(const struct warning *warning, const struct cell_record *record, int64_t now_us,
                struct cell_verdict *judged);
/* Whether the cell's verdict stays as it is, unless the cell restarts or gets another request. */
bool verdict_has_settled(const struct warning *warning, const struct cell_record *record,
                         int64_t now_us);
/* `of_cells` is the verdict that stands for all its cells. */
enum verdict judge_warning(const struct warning *warning, enum verdict of_cells);
/* A finding that says that a part of what was asked for reaches no phone, or NULL. */
const struct finding *warning_shortfall(const struct warning *warning);
