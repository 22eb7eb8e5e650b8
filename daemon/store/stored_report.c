#include "daemon/store/stored_report.h"

void stored_report_add_section(struct stored_report *report, struct report_section section)
{
    report->sections = grow(report->sections, &report->section_capacity, report->section_count + 1,
                            sizeof section);
    report->sections[report->section_count++] = section;
}

bool stored_report_is_settled(const struct stored_report *report, size_t record_index)
{
    size_t octet = record_index / 8;
    return octet < report->settled.size && report->settled.data[octet] >> record_index % 8 & 1;
}

void stored_report_clear(struct stored_report *report)
{
    for (size_t i = 0; i < report->section_count; i++)
        free((void *)report->sections[i].evidence.data);
    free(report->sections);
    free((void *)report->settled.data);
    free((void *)report->content.data);
    free((void *)report->coordinates.data);
    free((void *)report->curve.data);
    *report = (struct stored_report){0};
}
