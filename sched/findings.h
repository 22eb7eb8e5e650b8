/* What a request's author should be told: a rule that it breaks, or a result that they would not
 * expect. docs/findings.md lists them for users. */
#pragma once

#include "proto/base.h"

enum severity {
    SEVERITY_NOTE,
    SEVERITY_WARNING,
    SEVERITY_ERROR, /* a "shall" is broken, or phones will not get what was meant */
    SEVERITIES
};
extern const char *const severity_names[SEVERITIES];

enum finding_code {
    /* From one request. */
    FINDING_INVALID_PAGES,
    FINDING_CMAS_NOT_CONCURRENT,
    FINDING_ETWS_CONCURRENT,
    FINDING_NO_BROADCAST,
    FINDING_HALF_OF_TEXT,
    FINDING_HALF_OF_PAGING,
    FINDING_IGNORED_IES,

    /* From what it came to in the cells. */
    FINDING_PERIOD_NOT_MET,
    FINDING_TOO_LONG,
    FINDING_COORDINATES_DROPPED,

    /* From a request and the ones before it. */
    FINDING_CHANGED_TEXT,
    FINDING_CHANGED_TYPE,
    FINDING_SERIAL_REUSED,
    FINDING_TIMING_IGNORED,
    FINDING_OLD_VERSION_ON_AIR,
    FINDING_UPDATE_NUMBER,
    FINDING_REFERENCE_IN_USE,
    FINDING_WRONG_SERIAL,
    FINDING_PRIMARY_AFTER_TEXT,
    FINDING_TEXT_TOO_LATE,
    FINDING_WRITE_AFTER_FAILURE,
    FINDING_NO_RELOAD,
    FINDING_RELOAD_WITHOUT_ENB,
    FINDING_CODES
};

struct finding_kind {
    const char *name; /* the code that users see, and that the store keeps */
    enum severity severity;
    const char *clause;  /* unless the finding names its own */
    const char *meaning; /* in general, for a finding that was stored without its detail */
    bool bars_pass;      /* a part of what was asked for cannot reach any phone */
};
extern const struct finding_kind finding_kinds[FINDING_CODES];

struct finding {
    enum finding_code code;
    char *clause, *detail; /* valid UTF-8 on one line; they belong to the list */
};

/* At most one finding for each code, so a list stays small however many cells or copies add to
 * it. All zero is the empty list. */
struct findings {
    struct finding *items;
    size_t count;
};

/* The detail is whole sentences that name the IE, area or character. A code that is there already
 * keeps its first detail. A NULL clause is the code's usual one. */
void findings_add(struct findings *findings, enum finding_code code, const char *format, ...)
    PRINTF(3);
void findings_add_at(struct findings *findings, enum finding_code code, const char *clause,
                     const char *format, ...) PRINTF(4);
/* Adds copies of those that `to` lacks. */
void findings_merge(struct findings *to, const struct findings *from);
/* NULL if it is not there. */
const struct finding *findings_get(const struct findings *findings, enum finding_code code);
/* Leaves the list empty. */
void findings_free(struct findings *findings);

/* FINDING_CODES for a name that is not known. */
enum finding_code finding_named(const char *name);
