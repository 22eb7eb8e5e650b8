#include "tools/pwsctl/findings.h"

#include "tools/pwsctl/fields.h"

void print_findings(FILE *out, const char *indent, const json_t *findings)
{
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        fprintf(out, "%sfinding: %s", indent, field_text(finding, "code"));
        fprintf(out, " (%s", field_text(finding, "severity"));
        fprintf(out, ", %s)", field_text(finding, "clause"));
        fprintf(out, ": %s\n", field_text(finding, "detail"));
    }
}

static bool has_code(const json_t *findings, const json_t *code)
{
    for (size_t i = 0; i < json_array_size(findings); i++)
        if (json_equal(json_object_get(json_array_get(findings, i), "code"), code))
            return true;
    return false;
}

json_t *other_findings(const json_t *findings, const json_t *known)
{
    json_t *others = json_array(), *finding;
    size_t index;
    json_array_foreach (findings, index, finding)
        if (!has_code(known, json_object_get(finding, "code")))
            json_array_append(others, finding);
    return others;
}

enum exit_code apply_strict(const struct arguments *args, const json_t *findings,
                            enum exit_code code)
{
    if (!args->strict || (code != EXIT_DONE && code != EXIT_UNCONFIRMED))
        return code;
    if (!json_is_array(findings)) {
        complain("--strict: the findings could not be learnt from the daemon at --url");
        return EXIT_UNCONFIRMED;
    }
    /* Only a note passes, so a severity that this program does not know fails too. */
    for (size_t i = 0; i < json_array_size(findings); i++)
        if (!has_value(json_array_get(findings, i), "severity", "note"))
            return EXIT_FINDINGS;
    return code;
}
