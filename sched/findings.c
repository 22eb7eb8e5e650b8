#include "sched/findings.h"

#include <stdarg.h>
#include <stdio.h>

#include "proto/cbs_text.h"

#define DETAIL_SIZE 600

const char *const severity_names[SEVERITIES] = {"note", "warning", "error"};

#define BARS_PASS true
// clang-format off
const struct finding_kind finding_kinds[FINDING_CODES] = {
    [FINDING_INVALID_PAGES] = {"invalid_pages", SEVERITY_ERROR, "TS 23.041 9.4.2.2.5",
        "The content is not a count of 1 to 15 followed by that many pages.", BARS_PASS},
    [FINDING_CMAS_NOT_CONCURRENT] = {"cmas_not_concurrent", SEVERITY_WARNING, "TS 23.041 9.3.32",
        "A CMAS identifier without the concurrent indicator replaces every other SIB12 warning in "
        "the cell.", false},
    [FINDING_ETWS_CONCURRENT] = {"etws_concurrent", SEVERITY_WARNING, "TS 23.041 9.3.32",
        "ETWS does not use the concurrent indicator. The warning goes in SIB10 and SIB11 all the "
        "same.", false},
    [FINDING_NO_BROADCAST] = {"no_broadcast", SEVERITY_ERROR, "TS 36.413 8.12.1",
        "This repetition period and number of broadcasts ask for the text not to be broadcast at "
        "all.", BARS_PASS},
    [FINDING_HALF_OF_TEXT] = {"half_of_text", SEVERITY_ERROR, "TS 36.413 8.12.1.2",
        "Text needs both the Data Coding Scheme and the Warning Message Contents, and only one is "
        "present.", BARS_PASS},
    [FINDING_HALF_OF_PAGING] = {"half_of_paging", SEVERITY_ERROR, "TS 25.419 8.2.2",
        "A primary notification needs both the Paging ETWS Indicator and the Warning Type, and "
        "only one is present.", BARS_PASS},
    [FINDING_IGNORED_IES] = {"ignored_ies", SEVERITY_NOTE, "TS 36.413 10.3.4.2",
        "Some IEs were not understood, and were skipped as their criticality allows.", false},

    [FINDING_PERIOD_NOT_MET] = {"period_not_met", SEVERITY_ERROR, "TS 23.041 9.3.8",
        "In some cells the channel cannot meet the repetition period.", false},
    [FINDING_TOO_LONG] = {"too_long", SEVERITY_ERROR, "TS 23.041 8.1",
        "In some cells the content does not fit 64 segments (LTE) or 1246 octets (UMTS).", false},
    [FINDING_COORDINATES_DROPPED] = {"coordinates_dropped", SEVERITY_WARNING, "TS 23.041 9.4.3.2",
        "Only SIB12 carries Warning Area Coordinates, so the warning goes out without them.",
        false},

    [FINDING_CHANGED_TEXT] = {"changed_text", SEVERITY_ERROR, "TS 23.041 9.4.1.2.1",
        "The text differs from an earlier one with this identifier and serial number. Phones that "
        "had that one discard this.", false},
    [FINDING_CHANGED_TYPE] = {"changed_type", SEVERITY_ERROR, "TS 23.041 9.4.3.3.4",
        "The warning type differs from an earlier one with this identifier and serial number.",
        false},
    [FINDING_SERIAL_REUSED] = {"serial_reused", SEVERITY_WARNING, "TS 23.041 8.2",
        "An earlier warning had this identifier and serial number. Phones that had that one "
        "discard this as a duplicate.", false},
    [FINDING_TIMING_IGNORED] = {"timing_ignored", SEVERITY_WARNING, "TS 36.413 8.12.1.2",
        "A warning that is on the air came again with another period or count, which is ignored.",
        false},
    [FINDING_OLD_VERSION_ON_AIR] = {"old_version_on_air", SEVERITY_WARNING, "TS 36.413 8.12.1.2",
        "An update came with the concurrent indicator, and the version before it was not stopped.",
        false},
    [FINDING_UPDATE_NUMBER] = {"update_number", SEVERITY_WARNING, "TS 23.041 9.4.1.2.1",
        "An update's Update Number is not one more than that of the version before it.", false},
    [FINDING_REFERENCE_IN_USE] = {"reference_in_use", SEVERITY_ERROR, "TS 25.419 8.2.3",
        "Another message with this identifier and message code is on the air.", false},
    [FINDING_WRONG_SERIAL] = {"wrong_serial", SEVERITY_ERROR, "TS 23.041 9.3.2",
        "The serial number to stop or replace is not that of the message on the air.", false},
    [FINDING_PRIMARY_AFTER_TEXT] = {"primary_after_text", SEVERITY_ERROR, "TS 23.041 9.1.3.4.4",
        "The primary notification came after its own text, so phones discard it.", false},
    [FINDING_TEXT_TOO_LATE] = {"text_too_late", SEVERITY_ERROR, "TS 23.041 9.1.3.3",
        "UMTS phones that were paged for this text may have stopped reading CBS.", false},
    [FINDING_WRITE_AFTER_FAILURE] = {"write_after_failure", SEVERITY_WARNING, "TS 25.419 8.8.2",
        "A write names a service area for which FAILURE was sent, and no RESTART since.", false},
    [FINDING_NO_RELOAD] = {"no_reload", SEVERITY_ERROR, "TS 29.168 4.3.3E.2",
        "A cell restarted, and its warnings were not sent again within 10 s.", false},
    [FINDING_RELOAD_WITHOUT_ENB] = {"reload_without_enb", SEVERITY_ERROR, "TS 29.168 4.3.3E.2",
        "A reload lacks the Global eNB ID of the PWS Restart Indication.", false},
};
// clang-format on

/* The caller frees it. A cut may have split a character, and the store is outside input. */
static char *one_line(const char *text)
{
    char *line = must(strdup(text));
    for (const char *next = line; *next;) {
        char *at = line + (next - line);
        if (utf8_next(&next) < ' ')
            *at = '?';
    }
    return line;
}

static void add(struct findings *findings, enum finding_code code, const char *clause,
                const char *detail)
{
    if (findings_get(findings, code))
        return;
    findings->items =
        must(reallocarray(findings->items, findings->count + 1, sizeof *findings->items));
    findings->items[findings->count++] = (struct finding){
        code, one_line(clause ? clause : finding_kinds[code].clause), one_line(detail)};
}

void findings_add(struct findings *findings, enum finding_code code, const char *format, ...)
{
    char detail[DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    add(findings, code, NULL, detail);
}

void findings_add_at(struct findings *findings, enum finding_code code, const char *clause,
                     const char *format, ...)
{
    char detail[DETAIL_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    add(findings, code, clause, detail);
}

void findings_merge(struct findings *to, const struct findings *from)
{
    for (size_t i = 0; i < from->count; i++)
        add(to, from->items[i].code, from->items[i].clause, from->items[i].detail);
}

const struct finding *findings_get(const struct findings *findings, enum finding_code code)
{
    for (size_t i = 0; i < findings->count; i++)
        if (findings->items[i].code == code)
            return &findings->items[i];
    return NULL;
}

void findings_free(struct findings *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        free(findings->items[i].clause);
        free(findings->items[i].detail);
    }
    free(findings->items);
    *findings = (struct findings){0};
}

enum finding_code finding_named(const char *name)
{
    enum finding_code code = 0;
    while (code < FINDING_CODES && strcmp(finding_kinds[code].name, name) != 0)
        code++;
    return code;
}
