#include "lib/json/draft.h"

#include <stdarg.h>

#include "lib/config/text_file.h"
#include "proto/cbs/text.h"

#define WARNING_TYPE_MAX 127

const char *const selector_keys[SELECTOR_KINDS + 1] = {"cells", "nodes", "sais",           "lacs",
                                                       "tais",  "ecgis", "emergency_areas"};

bool refuse(struct refusal *refusal, const char *field, const char *format, ...)
{
    char text[sizeof refusal->problem.text];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    snprintf(refusal->field, FIELD_SIZE, "%s", field);
    printable(refusal->field);
    return fail(&refusal->problem, "%s%s%s", refusal->field, *field ? " " : "", text);
}

bool has_only(json_t *object, const char *const *keys, const char *field, struct refusal *refusal)
{
    const char *key;
    json_t *value;
    if (!json_is_object(object))
        return refuse(refusal, field, "%smust be a JSON object", *field ? "" : "the body ");
    json_object_foreach (object, key, value) {
        struct suggestion suggestion = {.word = key};
        const char *const *known = keys;
        while (*known && strcmp(*known, key) != 0)
            suggest(&suggestion, *known++);
        if (*known)
            continue;
        char path[FIELD_SIZE];
        snprintf(path, sizeof path, "%s%s%s", field, *field ? "." : "", key);
        return suggestion.best ? refuse(refusal, path, "is not a known field; did you mean \"%s\"?",
                                        suggestion.best)
                               : refuse(refusal, path, "is not a known field");
    }
    return true;
}

/* A JSON number, or a string in decimal or 0x hex. */
static bool as_number(const json_t *value, uint32_t max, uint32_t *number)
{
    if (json_is_string(value))
        return number_parse(json_string_value(value), max, number);
    double real = json_number_value(value);
    bool in_range = json_is_number(value) && real >= 0 && real <= max;
    *number = in_range ? (uint32_t)real : 0;
    return in_range && *number == real;
}

static bool parse_selector(struct selector *s, const json_t *value)
{
    static const enum area_kind kinds[SELECTOR_KINDS] = {[SELECT_SAI] = AREA_SAI,
                                                         [SELECT_LAC] = AREA_LAI,
                                                         [SELECT_TAI] = AREA_TAI,
                                                         [SELECT_ECGI] = AREA_ECGI};
    uint32_t code;
    bool emergency = s->kind == SELECT_EMERGENCY_AREA;
    if ((emergency || s->kind == SELECT_LAC) &&
        as_number(value, emergency ? 0xffffff : 0xffff, &code)) {
        s->area = area_make(emergency ? AREA_EMERGENCY : AREA_NONE, 0, code);
        return true;
    }
    s->name = json_string_value(value);
    return s->name && !emergency &&
           (s->kind <= SELECT_NODE || area_parse(kinds[s->kind], s->name, &s->area));
}

static bool parse_selectors(struct selection *selection, enum selector_kind kind,
                            const json_t *list, struct refusal *refusal)
{
    static const char *const forms[SELECTOR_KINDS] = {
        "a cell's name",
        "a node's name",
        "MCC-MNC-LAC-SAC, such as \"001-01-1-2\"",
        "a number, or MCC-MNC-LAC such as \"001-01-1\"",
        "MCC-MNC-TAC, such as \"001-01-1\"",
        "MCC-MNC-ECI, such as \"001-01-0x0019B01\"",
        "a number up to 0xFFFFFF"};
    char field[FIELD_SIZE];
    snprintf(field, sizeof field, "area.%s", selector_keys[kind]);
    if (!json_is_array(list))
        return refuse(refusal, field, "must be a list");
    if (selection->count + json_array_size(list) > SELECTORS_MAX)
        return refuse(refusal, field, "makes more than %d entries", SELECTORS_MAX);
    for (size_t i = 0; i < json_array_size(list); i++) {
        selection->selectors = grow(selection->selectors, &selection->capacity,
                                    selection->count + 1, sizeof(struct selector));
        struct selector *s = &selection->selectors[selection->count++];
        *s = (struct selector){.kind = kind, .index = i};
        if (!parse_selector(s, json_array_get(list, i))) {
            snprintf(field, sizeof field, "area.%s[%zu]", selector_keys[kind], i);
            return refuse(refusal, field, "must be %s", forms[kind]);
        }
    }
    return true;
}

bool selection_parse(struct selection *selection, json_t *area, struct refusal *refusal)
{
    *selection = (struct selection){.given = area && !json_is_null(area)};
    selection->all = json_is_string(area) && strcmp(json_string_value(area), "all") == 0;
    if (!selection->given || selection->all)
        return true;
    if (!json_is_object(area))
        return refuse(refusal, "area",
                      "must be \"all\" or an object such as {\"cells\": [\"harbour-1\"]}");
    if (!has_only(area, selector_keys, "area", refusal))
        return false;
    for (enum selector_kind kind = 0; kind < SELECTOR_KINDS; kind++) {
        const json_t *list = json_object_get(area, selector_keys[kind]);
        if (list && !parse_selectors(selection, kind, list, refusal))
            return false;
    }
    return selection->count || refuse(refusal, "area", "names no cell");
}

/* Each reader leaves its default alone if the field is absent or null. */
struct reader {
    json_t *body;
    struct refusal *refusal;
};

static json_t *field_of(struct reader r, const char *key)
{
    json_t *value = json_object_get(r.body, key);
    return json_is_null(value) ? NULL : value;
}

static bool read_number(struct reader r, const char *key, uint32_t max, uint32_t *number)
{
    return !field_of(r, key) || as_number(field_of(r, key), max, number) ||
           refuse(r.refusal, key, "must be a whole number from 0 to %u", max);
}

static bool read_flag(struct reader r, const char *key, bool *flag)
{
    const json_t *value = field_of(r, key);
    *flag = value ? json_is_true(value) : *flag;
    return !value || json_is_boolean(value) || refuse(r.refusal, key, "must be true or false");
}

static bool as_name(const json_t *value, const char *const *names, uint32_t count, uint32_t *index)
{
    for (*index = 0; *index < count && json_is_string(value); ++*index)
        if (same_word(names[*index], json_string_value(value)))
            return true;
    return false;
}

static long as_hex(const json_t *value, uint8_t *out, size_t capacity)
{
    return json_is_string(value) ? hex_parse(json_string_value(value), out, capacity) : -1;
}

static bool read_hex(struct reader r, const char *key, uint8_t *out, size_t capacity,
                     struct octets *octets)
{
    if (!field_of(r, key))
        return true;
    long size = as_hex(field_of(r, key), out, capacity);
    *octets = (struct octets){out, (size_t)MAX(size, 0)};
    return size > 0 || refuse(r.refusal, key, "must be 1 to %zu octets in hex", capacity);
}

static bool read_primary(struct reader r, struct message *m)
{
    const json_t *type = field_of(r, "warning_type"), *security = field_of(r, "security");
    uint32_t code = 0;
    bool alert = true, popup = true;
    if (type && !as_name(type, warning_type_names, WARNING_TYPES, &code) &&
        !as_number(type, WARNING_TYPE_MAX, &code))
        return refuse(r.refusal, "warning_type",
                      "must be earthquake, tsunami, earthquake_and_tsunami, test, other or a "
                      "number up to 127");
    if (!read_flag(r, "alert", &alert) || !read_flag(r, "popup", &popup))
        return false;
    const char *stray = security                        ? "security"
                        : alert && field_of(r, "alert") ? "alert"
                        : popup && field_of(r, "popup") ? "popup"
                                                        : NULL;
    if (!type)
        return !stray || refuse(r.refusal, stray,
                                "belongs to a primary notification, and needs a warning_type");
    m->has_primary = true;
    m->has_security = security;
    m->warning_type = (uint16_t)(code << WARNING_TYPE_SHIFT | (alert ? WARNING_ALERT : 0) |
                                 (popup ? WARNING_POPUP : 0));
    return !security || as_hex(security, m->security, SECURITY_OCTETS) == SECURITY_OCTETS ||
           refuse(r.refusal, "security", "must be %d octets in hex", SECURITY_OCTETS);
}

static bool read_text(struct reader r, const json_t *text, struct draft *d)
{
    struct cbs_data data;
    const char *why =
        json_is_string(text) ? cbs_encode(json_string_value(text), &data) : "must be a string";
    if (why)
        return refuse(r.refusal, "text", "%s", why);
    d->message.dcs = data.dcs;
    d->message.content = (struct octets){memcpy(d->content, data.data, data.size), data.size};
    return !field_of(r, "dcs") ||
           refuse(r.refusal, "dcs", "follows from the text; give it only with pages or content");
}

/* TS 23.041 9.4.2.2.5 */
static bool read_pages(struct reader r, const json_t *pages, struct draft *d)
{
    size_t count = json_array_size(pages);
    if (count == 0 || count > CBS_PAGES_MAX)
        return refuse(r.refusal, "pages", "must be a list of 1 to %d pages", CBS_PAGES_MAX);
    d->content[0] = (uint8_t)count;
    for (size_t i = 0; i < count; i++) {
        uint8_t *page = d->content + 1 + i * (CBS_PAGE_OCTETS + 1);
        long size = as_hex(json_array_get(pages, i), page, CBS_PAGE_OCTETS);
        char field[FIELD_SIZE];
        snprintf(field, sizeof field, "pages[%zu]", i);
        if (size <= 0)
            return refuse(r.refusal, field, "must be 1 to %d octets in hex", CBS_PAGE_OCTETS);
        page[CBS_PAGE_OCTETS] = (uint8_t)size;
    }
    d->message.content = (struct octets){d->content, 1 + count * (CBS_PAGE_OCTETS + 1)};
    return true;
}

static bool read_content(struct reader r, struct draft *d)
{
    const json_t *text = field_of(r, "text"), *pages = field_of(r, "pages"),
                 *content = field_of(r, "content");
    uint32_t dcs = 0;
    if (!!text + !!pages + !!content > 1)
        return refuse(r.refusal, content ? "content" : "pages", "cannot go with %s",
                      text ? "text" : "pages");
    if (text)
        return read_text(r, text, d);
    if (!field_of(r, "dcs") != (!pages && !content))
        return refuse(r.refusal, "dcs", "must be given with pages or content, and only with those");
    bool valid = read_number(r, "dcs", UINT8_MAX, &dcs) && (!pages || read_pages(r, pages, d)) &&
                 read_hex(r, "content", d->content, sizeof d->content, &d->message.content);
    d->message.dcs = (uint8_t)dcs;
    return valid;
}

static bool read_timing(struct reader r, struct message *m)
{
    const json_t *category = field_of(r, "category");
    uint32_t index = CATEGORY_NORMAL;
    m->period_s = DEFAULT_PERIOD_S;
    m->concurrent = !message_is_etws(m); /* TS 23.041 9.3.32 */
    if (category && !as_name(category, category_names, CATEGORIES, &index))
        return refuse(r.refusal, "category", "must be normal, high or background");
    m->category = index;
    return read_number(r, "period_s", PERIOD_MAX_S, &m->period_s) &&
           read_number(r, "broadcasts", UINT16_MAX, &m->broadcasts) &&
           read_flag(r, "concurrent", &m->concurrent) &&
           (m->period_s || m->broadcasts == 1 || !m->has_text ||
            refuse(r.refusal, "period_s", "can be 0 only for a single broadcast"));
}

bool draft_parse(struct draft *d, json_t *body, struct refusal *refusal)
{
    static const char *const keys[] = {
        "message_id", "serial",     "area",     "warning_type", "alert",   "popup",
        "security",   "text",       "pages",    "content",      "dcs",     "coordinates",
        "period_s",   "broadcasts", "category", "concurrent",   "dry_run", NULL};
    struct reader r = {body, refusal};
    struct message *m = &d->message;
    uint32_t id = m->id, serial = 0; /* a replacement starts with the old identifier */
    *d = (struct draft){.has_id = field_of(r, "message_id"), .has_serial = field_of(r, "serial")};
    if (!has_only(body, keys, "", refusal) || !read_number(r, "message_id", UINT16_MAX, &id) ||
        !read_number(r, "serial", UINT16_MAX, &serial) || !read_flag(r, "dry_run", &d->dry_run) ||
        !read_primary(r, m) || !read_content(r, d) ||
        !read_hex(r, "coordinates", d->coordinates, sizeof d->coordinates, &m->coordinates))
        return false;
    m->id = (uint16_t)id;
    m->serial = (uint16_t)serial;
    m->has_text = m->content.size;
    if (!m->has_primary && !m->has_text)
        return refuse(refusal, "text", "or warning_type is needed: there is nothing to send");
    if (m->coordinates.size && (message_is_etws(m) || !m->has_text))
        return refuse(refusal, "coordinates", "go only with text in SIB12, so not with ETWS");
    return read_timing(r, m) && selection_parse(&d->area, json_object_get(body, "area"), refusal);
}

/* TS 23.041 9.4.1.2.1: PLMN wide, so that a phone shows it once. In ETWS the message code starts
 * with the user alert and popup bits. */
uint16_t draft_serial(const struct message *m, uint64_t sequence)
{
    unsigned flags =
        (m->warning_type & WARNING_ALERT ? 2U : 0) | (m->warning_type & WARNING_POPUP ? 1U : 0);
    return (uint16_t)(1U << 14 | flags << 12 | (sequence & 0xff) << 4 |
                      (sequence >> 8 & SERIAL_UPDATE_MASK));
}
