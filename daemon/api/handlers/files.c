#include "daemon/api/handlers/files.h"

#include "daemon/api/embedded.h"

/* NULL for a kind of file that is not served. */
static const char *content_type_of(const char *name)
{
    static const struct {
        const char *ending, *type;
    } types[] = {{".html", "text/html; charset=utf-8"},
                 {".js", "text/javascript; charset=utf-8"},
                 {".css", "text/css; charset=utf-8"},
                 {".svg", "image/svg+xml"},
                 {".json", "application/json"}};
    for (size_t i = 0; i < COUNT(types); i++)
        if (strcmp(strrchr(name, '.'), types[i].ending) == 0)
            return types[i].type;
    return NULL;
}

static const char *file_name_of(const struct call *call)
{
    const char *last_segment = strrchr(call->route->path, '/') + 1;
    if (!*last_segment)
        return "index.html";
    return *last_segment == '{' ? call->path_parameter : last_segment;
}

void get_file(struct call *call)
{
    const char *name = file_name_of(call);
    const struct embedded *file = embedded_files;
    while (file->name && strcmp(file->name, name) != 0)
        file++;
    const char *type = file->name ? content_type_of(name) : NULL;
    if (type)
        call_send(call, type, new_copy(file->data, file->size), file->size);
    else
        call_fail(call, MHD_HTTP_NOT_FOUND, "there is no such file");
}
