/* Reads the configuration file, section by section. */
#include "lib/config/keys.h"

#include <ini.h>
#include <pthread.h>
#include <stdarg.h>

#include "lib/config/text_file.h"

#define CONFIG_MAX_OCTETS ((size_t)4 << 20)
#define CELL_LIST_MAX_OCTETS ((size_t)64 << 20)
#define LINE_MAX_OCTETS 4096
#define SECTION_MAX_OCTETS 49 /* inih cuts longer headings short */
#define NAMED_SECTIONS_MAX 4096

struct parser {
    struct config *config;
    struct problem *problem;
    char *rest;
    unsigned line;
    bool heading, failed;
    const struct section *section;
    void *base; /* what its keys fill in */
    struct assignment {
        const struct key *key;
        char owner[NAME_SIZE];
        unsigned line;
        uint64_t value_hash;
    } * assignments;
    size_t assignment_count, assignment_capacity;
    char owner[NAME_SIZE];
};

/* The records of a section that has a name: where they are, how many, and how large. */
struct records {
    char **array;
    size_t *count, size;
};

static struct records records_of(struct config *config, const struct section *section)
{
    if (section->kind == SECTION_PROFILE)
        return (struct records){(char **)&config->profiles, &config->profile_count,
                                sizeof(struct profile)};
    if (section->kind == SECTION_PHONES)
        return (struct records){(char **)&config->phones, &config->phones_count,
                                sizeof(struct phones_config)};
    return (struct records){(char **)&config->nodes, &config->node_count,
                            sizeof(struct node_config)};
}

static bool is_named(const struct section *section)
{
    return section->kind >= SECTION_PROFILE;
}

static struct service *service_of(const struct config *config, const struct section *section)
{
    return section->kind == SECTION_SERVICE
               ? (struct service *)((const char *)config + section->service_offset)
               : NULL;
}

/* Each kind of record begins with its name. */
static void *named_record(struct parser *parser, const char *name)
{
    static const struct phones_config phones_default = {
        .imsi = UNSET, .etws = 1, .authenticated = 1, .ignore_pages_s = 60};
    static const struct node_config node_default = {.frame_offset = UNSET};
    const void *const defaults[] = {&profile_default, &phones_default, &node_default};
    const struct section *section = parser->section;
    struct records r = records_of(parser->config, section);
    for (size_t i = 0; i < *r.count; i++)
        if (strcasecmp(*r.array + i * r.size, name) == 0)
            return *r.array + i * r.size;
    size_t most = section->kind == SECTION_PHONES ? PHONE_SECTIONS_MAX : NAMED_SECTIONS_MAX;
    if (*r.count == most) {
        fail(parser->problem, "more than %zu [%s] sections", most, section->name);
        return NULL;
    }
    *r.array = must(reallocarray(*r.array, *r.count + 1, r.size));
    char *record =
        memcpy(*r.array + (*r.count)++ * r.size, defaults[section->kind - SECTION_PROFILE], r.size);
    memset(record, 0, NAME_SIZE);
    snprintf(record, NAME_SIZE, "%s", name);
    return record;
}

static char *unquote(char *text)
{
    size_t size = strlen(text = trim(text));
    if (size < 2 || !strchr("\"'", text[0]) || text[size - 1] != text[0])
        return text;
    text[size - 1] = '\0';
    return text + 1;
}

static bool open_section(struct parser *parser, char *heading)
{
    heading = trim(heading);
    char *name = heading + strcspn(heading, " \t");
    if (*name)
        *name++ = '\0';
    name = unquote(name);
    struct suggestion suggestion = {.word = heading};
    for (parser->section = sections; parser->section->name; parser->section++) {
        if (same_word(parser->section->name, heading))
            break;
        suggest(&suggestion, parser->section->name);
    }
    const struct section *section = parser->section;
    if (!section->name)
        return fail_suggesting(parser->problem, "unknown section", &suggestion);
    if (is_named(section) != (*name != '\0'))
        return fail(parser->problem, "write this heading as [%s%s]", section->name,
                    *name ? "" : " NAME");
    if (section->kind == SECTION_PHONES && strlen(name) >= PHONES_NAME_SIZE)
        return fail(parser->problem, "the name is longer than %d characters", PHONES_NAME_SIZE - 1);
    snprintf(parser->owner, sizeof parser->owner, "%s", name);
    parser->base = is_named(section) ? named_record(parser, name) : parser->config;

    struct service *service = service_of(parser->config, section);
    if (service && !service->enabled)
        service->enabled =
            key_parse(section->keys, parser->config, "localhost", "", parser->problem);
    return parser->base;
}

static bool fail_unknown_key(struct parser *parser, const char *name)
{
    struct suggestion suggestion = {.word = name};
    for (const struct key *key = parser->section->keys; key->name; key++)
        suggest(&suggestion, key->name);
    for (const struct section *other = sections; other->name && !suggestion.best; other++)
        for (const struct key *key = other->keys; key->name; key++)
            if (same_word(key->name, name))
                return fail(parser->problem, "\"%s\" is not a key of [%s]; it belongs in [%s]",
                            name, parser->section->name, other->name);
    return fail_suggesting(parser->problem, "unknown key", &suggestion);
}

static bool check_repeat(struct parser *parser, const struct key *key, const char *value)
{
    uint64_t hash = hash_octets(HASH_START, value, strlen(value));
    for (size_t i = 0; i < parser->assignment_count; i++) {
        const struct assignment *a = &parser->assignments[i];
        if (a->key == key && a->value_hash != hash && strcasecmp(a->owner, parser->owner) == 0)
            return fail(parser->problem, "%s has another value on line %u", key->name, a->line);
    }
    parser->assignments = grow(parser->assignments, &parser->assignment_capacity,
                               parser->assignment_count + 1, sizeof *parser->assignments);
    struct assignment *a = &parser->assignments[parser->assignment_count++];
    *a = (struct assignment){.key = key, .line = parser->line, .value_hash = hash};
    memcpy(a->owner, parser->owner, sizeof a->owner);
    return true;
}

static bool assign(struct parser *parser, const char *name, const char *value)
{
    if (!parser->section)
        return fail(parser->problem, "\"%s\" comes before any [section]", name);
    const struct key *key = parser->section->keys;
    while (key->name && !same_word(key->name, name))
        key++;
    if (!key->name)
        return fail_unknown_key(parser, name);
    if (key->type < KEY_MME && !check_repeat(parser, key, value))
        return false;
    return key_parse(key, parser->base, value, parser->config->path, parser->problem) ||
           fail(parser->problem, "%s \"%.100s\" %s", key->name, value, parser->problem->text);
}

static int on_pair(void *user, const char *section, const char *name, const char *value)
{
    struct parser *parser = user;
    char first[LINE_MAX_OCTETS], second[LINE_MAX_OCTETS];
    snprintf(first, sizeof first, "%s", parser->heading ? section : name);
    snprintf(second, sizeof second, "%s", value);
    parser->failed = !(parser->heading ? open_section(parser, first)
                                       : assign(parser, trim(first), unquote(second)));
    parser->heading = false;
    return !parser->failed;
}

/* inih reports no line numbers and no empty sections. So this counts the lines, and follows each
 * heading with an empty pair. */
static char *next_line(char *buffer, int size, void *user)
{
    struct parser *parser = user;
    if (parser->heading) {
        snprintf(buffer, (size_t)size, "=");
        return buffer;
    }
    char *line = strsep(&parser->rest, "\n");
    if (!line)
        return NULL;
    parser->line++;
    line = trim(line);
    parser->heading = line[0] == '[';
    parser->failed = snprintf(buffer, (size_t)size, "%s", line) >= size - 2 ||
                     (parser->heading && strcspn(line + 1, "]") > SECTION_MAX_OCTETS);
    if (parser->failed)
        fail(parser->problem, "the %s is too long", parser->heading ? "heading" : "line");
    return parser->failed ? NULL : buffer;
}

/* Rules between keys. */
static bool check_whole(struct config *config, struct problem *problem)
{
    if (!config->cells_path)
        return fail(problem, "[daemon] needs \"cells\", the path of the cell list");
    for (const struct section *section = sections; section->name; section++) {
        const struct service *service = service_of(config, section);
        if (service && service != &config->admin && !endpoint_is_loopback(&service->listen) &&
            !service->allow.count)
            return fail(problem,
                        "[%s] listens beyond loopback, so it needs \"allow\": the protocol has "
                        "no authentication of its own",
                        section->name);
    }
    if (!config->tls_certificate != !config->tls_key)
        return fail(problem, "[admin] needs both tls_certificate and tls_key, or neither");
    for (size_t i = 0; i < config->phones_count; i++)
        if (config->phones[i].reselect.count && !config->phones[i].cell)
            return fail(problem, "[phones %s] reselects, so it needs a \"cell\" to start in",
                        config->phones[i].name);
    return true;
}

static void set_ini_options(void)
{
    ini_allow_multiline = false; /* an indented key is a key */
    ini_stop_on_first_error = true;
    ini_inline_comment_prefixes = (char *)";#";
    ini_max_line = LINE_MAX_OCTETS;
}

struct config *config_parse(const char *path, struct octets raw, struct problem *problem)
{
    bool guessed;
    char *text = text_decode(raw, NULL, &guessed, problem);
    if (!text) {
        fail(problem, "%s: %s", path, problem->text);
        return NULL;
    }
    struct config *config = NEW(struct config);
    *config = (struct config){.path = must(strdup(path)),
                              .log_level = 2,
                              .air_log_mib = 8,
                              .indication_cells = 8192,
                              .lead_ms = 15,
                              .seed = 1,
                              .profile_count = 1,
                              .profiles = new_copy(&profile_default, sizeof profile_default)};
    if (guessed)
        config_note(config, "%s is not UTF-8, and was read as Windows-1252", path);

    struct parser parser = {.config = config, .problem = problem, .rest = text};
    static pthread_once_t once = PTHREAD_ONCE_INIT; /* reloads come from several threads */
    pthread_once(&once, set_ini_options);
    if (ini_parse_stream(next_line, &parser, on_pair, &parser) != 0 && !parser.failed)
        parser.failed = !fail(problem, "expected [section] or key = value");
    free(parser.assignments);
    free(text);
    if (parser.failed)
        fail(problem, "%s:%u: %s", path, parser.line, problem->text);
    else if (check_whole(config, problem) || fail(problem, "%s: %s", path, problem->text))
        return config;
    config_free(config);
    return NULL;
}

static bool has_cell(const struct config *config, const char *name, bool as_node)
{
    for (size_t i = 0; i < config->cell_count; i++)
        if (strcmp(as_node ? config->cells[i].node : config->cells[i].name, name) == 0)
            return true;
    return false;
}

static bool check_references(const struct config *config, struct problem *problem)
{
    for (size_t i = 0; i < config->phones_count; i++) {
        const struct phones_config *p = &config->phones[i];
        for (size_t step = 0; p->cell && step <= p->reselect.count; step++) {
            const char *cell =
                step ? reselection_parse(p->reselect.list[step - 1], &(uint32_t){0}) : p->cell;
            if (!has_cell(config, cell, false))
                return fail(problem, "%s: [phones %s] names the unknown cell \"%s\"", config->path,
                            p->name, cell);
        }
    }
    for (size_t i = 0; i < config->node_count; i++)
        if (!has_cell(config, config->nodes[i].name, true))
            return fail(problem, "%s: [node %s] is not in the cell list", config->path,
                        config->nodes[i].name);
    return true;
}

struct config *config_load(const char *path, struct problem *problem)
{
    struct octets settings = {0}, cells = {0};
    struct config *config = file_read(path, CONFIG_MAX_OCTETS, &settings, problem)
                                ? config_parse(path, settings, problem)
                                : NULL;
    if (config && !(file_read(config->cells_path, CELL_LIST_MAX_OCTETS, &cells, problem) &&
                    cell_list_parse(config, cells, problem) && check_references(config, problem))) {
        config_free(config);
        config = NULL;
    }
    free((void *)settings.data);
    free((void *)cells.data);
    return config;
}

void config_note(struct config *config, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (config->notes.count < WORDS_MAX)
        config->notes.list[config->notes.count++] = must(strdup(printable(text)));
}

int config_log_level(const struct config *config)
{
    static const int levels[] = {LOG_ERR, LOG_WARNING, LOG_INFO, LOG_DEBUG};
    return levels[config->log_level];
}

/* Instance `index` of a section, or NULL when there are no more. */
static void *instance(const struct config *config, const struct section *section, size_t index)
{
    if (!is_named(section))
        return index == 0 ? (void *)config : NULL;
    struct records r = records_of((struct config *)config, section);
    return index < *r.count ? *r.array + index * r.size : NULL;
}

__attribute__((nonnull)) void config_print(const struct config *config, FILE *out)
{
    for (const struct section *section = sections; section->name; section++) {
        const struct service *service = service_of(config, section);
        const char *base;
        for (size_t i = 0; (!service || service->enabled) && (base = instance(config, section, i));
             i++) {
            fprintf(out, "[%s%s%s]\n", section->name, is_named(section) ? " " : "",
                    is_named(section) ? base : "");
            for (const struct key *key = section->keys; key->name; key++)
                key_print(key, base, out);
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
        for (const struct key *key = section->keys; key->name; key++) {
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
            for (const struct key *key = section->keys; key->name; key++)
                key_free(key, base);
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
