#include "daemon/api/router.h"

#include "daemon/api/routes.h"

static bool matches(const char *pattern, const char *path, char parameter[PEER_SIZE])
{
    size_t brace_at = strcspn(pattern, "{");
    if (!pattern[brace_at] || strncmp(pattern, path, brace_at) != 0)
        return strcmp(pattern, path) == 0;
    char encoded[3 * PEER_SIZE];
    size_t size = strcspn(path + brace_at, "/");
    if (size == 0 || size >= sizeof encoded ||
        strcmp(strchr(pattern, '}') + 1, path + brace_at + size) != 0)
        return false;
    snprintf(encoded, sizeof encoded, "%.*s", (int)size, path + brace_at);
    MHD_http_unescape(encoded);
    return snprintf(parameter, PEER_SIZE, "%s", encoded) < PEER_SIZE;
}

bool router_find(struct call *call, const char *method, const char *path)
{
    char *allowed = call->allowed_methods;
    method = strcmp(method, "HEAD") == 0 ? "GET" : method;
    for (const struct route *route = routes; route->path; route++) {
        if (!matches(route->path, path, call->path_parameter))
            continue;
        if (strcmp(route->method, method) == 0) {
            call->route = route;
            return true;
        }
        size_t used = strlen(allowed);
        snprintf(allowed + used, sizeof call->allowed_methods - used, "%s%s", used ? ", " : "",
                 route->method);
    }
    if (allowed[0])
        return call_fail(call, MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes %s", allowed);
    return call_fail(call, MHD_HTTP_NOT_FOUND, "there is no such path; /api/v1 lists them");
}
