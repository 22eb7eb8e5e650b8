#include "daemon/api/query.h"

#include "base/parse.h"

static enum MHD_Result check_parameter(void *user, enum MHD_ValueKind kind, const char *name,
                                       const char *value)
{
    struct call *call = user;
    struct refusal refusal;
    const char *known = call->route->query_names ? call->route->query_names : "";
    for (const char *at = known; *at; at = strchr(at, ' ') + 1)
        if (strncmp(at, name, strlen(name)) == 0 && at[strlen(name)] == ' ' && value)
            return MHD_YES;
    refuse(&refusal, name, "is not a parameter here, or has no value; this path takes: %s",
           *known ? known : "none");
    call_refuse(call, &refusal);
    return MHD_NO;
}

void query_check_names(struct call *call)
{
    MHD_get_connection_values(call->connection, MHD_GET_ARGUMENT_KIND, check_parameter, call);
}

const char *query_text(const struct call *call, const char *name)
{
    return MHD_lookup_connection_value(call->connection, MHD_GET_ARGUMENT_KIND, name);
}

bool query_number(struct call *call, const char *name, uint32_t max, uint32_t *number)
{
    const char *text = query_text(call, name);
    if (!text || number_parse(text, max, number))
        return true;
    struct refusal refusal;
    refuse(&refusal, name, "must be a whole number from 0 to %u", max);
    return call_refuse(call, &refusal);
}

bool query_choice(struct call *call, const char *name, const char *const *choices, size_t count,
                  const char **choice)
{
    const char *text = query_text(call, name);
    if (!text)
        return true;
    struct problem list = {""};
    for (size_t i = 0; i < count; i++) {
        if (strcmp(text, choices[i]) == 0) {
            *choice = choices[i];
            return true;
        }
        fail(&list, "%s%s%s", list.text, i ? ", " : "", choices[i]);
    }
    struct refusal refusal;
    refuse(&refusal, name, "must be one of %s", list.text);
    return call_refuse(call, &refusal);
}
