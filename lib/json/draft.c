#include "lib/json/draft.h"

#include "base/parse.h"
#include "base/words.h"
#include "proto/cbs/pages.h"
#include "proto/cbs/text.h"

#define WARNING_TYPE_MAX 127

/* What the read_ functions work on. Each keeps the default if its field is absent or null. */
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
    return !field_of(r, key) || number_from_json(field_of(r, key), max, number) ||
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

/* The first field that asks for something that only a primary notification has, or NULL. */
static const char *key_that_needs_primary(struct reader r)
{
    if (field_of(r, "security"))
        return "security";
    if (json_is_true(field_of(r, "alert")))
        return "alert";
    return json_is_true(field_of(r, "popup")) ? "popup" : NULL;
}

static bool read_primary(struct reader r, struct message *m)
{
    const json_t *type = field_of(r, "warning_type"), *security = field_of(r, "security");
    uint32_t code = 0;
    bool alert = true, popup = true;
    if (type && !as_name(type, warning_type_names, WARNING_TYPES, &code) &&
        !number_from_json(type, WARNING_TYPE_MAX, &code))
        return refuse(r.refusal, "warning_type",
                      "must be earthquake, tsunami, earthquake_and_tsunami, test, other or a "
                      "number up to 127");
    if (!read_flag(r, "alert", &alert) || !read_flag(r, "popup", &popup))
        return false;
    if (!type) {
        const char *stray = key_that_needs_primary(r);
        return !stray || refuse(r.refusal, stray,
                                "belongs to a primary notification, and needs a warning_type");
    }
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
        uint8_t *page = d->content + cbs_data_size(i);
        long size = as_hex(json_array_get(pages, i), page, CBS_PAGE_OCTETS);
        char field[FIELD_PATH_SIZE];
        snprintf(field, sizeof field, "pages[%zu]", i);
        if (size <= 0)
            return refuse(r.refusal, field, "must be 1 to %d octets in hex", CBS_PAGE_OCTETS);
        page[CBS_PAGE_OCTETS] = (uint8_t)size;
    }
    d->message.content = (struct octets){d->content, cbs_data_size(count)};
    return true;
}

static bool read_content(struct reader r, struct draft *d)
{
    const json_t *text = field_of(r, "text"), *pages = field_of(r, "pages"),
                 *content = field_of(r, "content");
    uint32_t dcs = 0;
    int forms_given = !!text + !!pages + !!content;
    if (forms_given > 1)
        return refuse(r.refusal, content ? "content" : "pages", "cannot go with %s",
                      text ? "text" : "pages");
    if (text)
        return read_text(r, text, d);
    bool has_dcs = field_of(r, "dcs"), needs_dcs = pages || content;
    if (has_dcs != needs_dcs)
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
    if (!read_number(r, "period_s", PERIOD_MAX_S, &m->period_s) ||
        !read_number(r, "broadcasts", UINT16_MAX, &m->broadcasts) ||
        !read_flag(r, "concurrent", &m->concurrent))
        return false;
    bool repeats = m->has_text && m->broadcasts != 1;
    if (repeats && m->period_s == 0)
        return refuse(r.refusal, "period_s", "can be 0 only for a single broadcast");
    return true;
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
    if (!has_only_keys(body, keys, "", refusal) || !read_number(r, "message_id", UINT16_MAX, &id) ||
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

/* TS 23.041 9.4.1.2.1: a serial number is a geographical scope of 2 bits, a message code of 10 and
 * an update number of 4. The scope is the whole PLMN, so that a phone shows the warning once. In
 * ETWS the message code starts with the user alert and popup bits. */
uint16_t draft_serial(const struct message *m, uint64_t sequence)
{
    const unsigned plmn_wide = 1;
    unsigned alert = m->warning_type & WARNING_ALERT ? 1 : 0;
    unsigned popup = m->warning_type & WARNING_POPUP ? 1 : 0;
    unsigned code = alert << 9 | popup << 8 | (unsigned)(sequence & 0xff);
    unsigned update = (unsigned)(sequence >> 8 & SERIAL_UPDATE_MASK);
    return (uint16_t)(plmn_wide << 14 | code << 4 | update);
}
