#include "lib/config/sections.h"

#include "lib/config/values.h"

#define NAMED_SECTIONS_MAX 4096

/* The instances of a section that has a name: where they are, how many, and how large. */
struct instances {
    char **array;
    size_t *count, size;
};

static struct instances instances_of(struct config *config, const struct section *section)
{
    if (section->kind == SECTION_PROFILE)
        return (struct instances){(char **)&config->profiles, &config->profile_count,
                                  sizeof(struct profile)};
    if (section->kind == SECTION_PHONES)
        return (struct instances){(char **)&config->phones, &config->phones_count,
                                  sizeof(struct phones_config)};
    return (struct instances){(char **)&config->nodes, &config->node_count,
                              sizeof(struct node_config)};
}

bool is_named(const struct section *section)
{
    return section->kind >= SECTION_PROFILE;
}

struct service *service_of(const struct config *config, const struct section *section)
{
    return section->kind == SECTION_SERVICE
               ? (struct service *)((const char *)config + section->service_offset)
               : NULL;
}

static void set_defaults(const struct section *section, void *added)
{
    if (section->kind == SECTION_PHONES) {
        *(struct phones_config *)added = (struct phones_config){
            .imsi = UNSET, .etws = 1, .authenticated = 1, .ignore_pages_s = 60};
    } else if (section->kind == SECTION_NODE) {
        *(struct node_config *)added = (struct node_config){.frame_offset = UNSET};
    } else {
        profile_set_defaults(added);
    }
}

/* Each kind of instance begins with its name. */
void *section_instance_named(struct config *config, const struct section *section, const char *name,
                             struct problem *problem)
{
    struct instances all = instances_of(config, section);
    for (size_t i = 0; i < *all.count; i++)
        if (strcasecmp(*all.array + i * all.size, name) == 0)
            return *all.array + i * all.size;
    size_t most = section->kind == SECTION_PHONES ? PHONE_SECTIONS_MAX : NAMED_SECTIONS_MAX;
    if (*all.count == most) {
        fail(problem, "more than %zu [%s] sections", most, section->name);
        return NULL;
    }
    *all.array = must(reallocarray(*all.array, *all.count + 1, all.size));
    char *added = *all.array + (*all.count)++ * all.size;
    set_defaults(section, added);
    memset(added, 0, NAME_SIZE);
    snprintf(added, NAME_SIZE, "%s", name);
    return added;
}

/* Instance `index` of a section, or NULL when there are no more. */
static void *instance(const struct config *config, const struct section *section, size_t index)
{
    if (!is_named(section))
        return index == 0 ? (void *)config : NULL;
    struct instances all = instances_of((struct config *)config, section);
    return index < *all.count ? *all.array + index * all.size : NULL;
}

__attribute__((nonnull)) void config_print(const struct config *config, FILE *out)
{
    for (const struct section *section = sections; section->name; section++) {
        const struct service *service = service_of(config, section);
        if (service && !service->enabled)
            continue;
        const char *base;
        for (size_t i = 0; (base = instance(config, section, i)); i++) {
            fprintf(out, "[%s%s%s]\n", section->name, is_named(section) ? " " : "",
                    is_named(section) ? base : "");
            for (size_t k = 0; section_key(section, k); k++)
                key_print(section_key(section, k), base, out);
            fputc('\n', out);
        }
    }
}

static char *printed(const struct key *key, const struct config *config)
{
    char *text;
    size_t size;
    FILE *out = must(open_memstream(&text, &size));
    key_print(key, config, out);
    fclose(out);
    return text;
}

const char *config_needs_restart(const struct config *running, const struct config *loaded)
{
    for (const struct section *section = sections; section->name; section++) {
        const struct key *key;
        for (size_t k = 0; (key = section_key(section, k)); k++) {
            if (!key->at_start)
                continue;
            char *before = printed(key, running), *after = printed(key, loaded);
            bool same = strcmp(before, after) == 0;
            free(before);
            free(after);
            if (!same)
                return key->name;
        }
    }
    return NULL;
}

void config_free(struct config *config)
{
    if (!config)
        return;
    for (const struct section *section = sections; section->name; section++) {
        void *base;
        for (size_t i = 0; (base = instance(config, section, i)); i++)
            for (size_t k = 0; section_key(section, k); k++)
                key_free(section_key(section, k), base);
    }
    free(config->profiles);
    free(config->phones);
    free(config->nodes);
    while (config->notes.count)
        free(config->notes.list[--config->notes.count]);
    free(config->cells);
    free(config->path);
    free(config);
}
