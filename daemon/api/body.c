#include "daemon/api/body.h"

#include "lib/config/text_file.h"

#define UPLOAD_US (30 * SECOND_US)
#define BODY_MAX_OCTETS ((size_t)2 << 20)
#define NESTING_MAX 8
#define STRUCTURES_MAX 1000 /* a warning has under 40 */
#define VALUES_MAX (SELECTORS_MAX + STRUCTURES_MAX)
/* A body within both never waits. The longest content, in hex, is within them. */
#define SMALL_OCTETS ((size_t)32 << 10)
#define SMALL_VALUES 2000

static bool fail_too_large(struct call *call)
{
    return call_fail(call, MHD_HTTP_CONTENT_TOO_LARGE, "the body is over the limit of %zu MiB",
                     BODY_MAX_OCTETS >> 20);
}

static bool find_room(struct body *body, struct call *call, size_t octets)
{
    body->has_room = client_hold(call->client, HOLDING_BODY, octets);
    return body->has_room || call_fail_busy(call, work_name(WORK_BODY));
}

bool body_expect(struct body *body, struct call *call)
{
    const char *length = call_header(call, MHD_HTTP_HEADER_CONTENT_LENGTH);
    size_t octets = length ? strtoull(length, NULL, 10) : 0;
    body->started_us = monotonic_us();
    if (octets > BODY_MAX_OCTETS)
        return fail_too_large(call);
    bool chunked = call_header(call, MHD_HTTP_HEADER_TRANSFER_ENCODING); /* whatever the length */
    if (!call->route->takes_body || chunked || octets <= SMALL_OCTETS)
        return true;
    if (!find_room(body, call, octets))
        return false;
    body->data = grow(NULL, &body->capacity, octets, 1);
    return true;
}

/* No reply can be sent in the middle of a body, so one that has failed is read and let go. */
bool body_add(struct body *body, struct call *call, struct octets part)
{
    size_t size = body->size + part.size;
    if (size > BODY_MAX_OCTETS && !call_has_failed(call))
        fail_too_large(call);
    if (call->route->takes_body && !call_has_failed(call) &&
        (size <= SMALL_OCTETS || body->has_room || find_room(body, call, BODY_MAX_OCTETS))) {
        body->data = grow(body->data, &body->capacity, size, 1);
        memcpy(body->data + body->size, part.data, part.size);
    }
    body->size = size;
    return size <= 8 * BODY_MAX_OCTETS && monotonic_us() < body->started_us + UPLOAD_US;
}

struct json_census json_take_census(struct octets text)
{
    struct json_census census = {.values = 1};
    bool in_string = false;
    for (size_t i = 0, depth = 0; i < text.size; i++) {
        uint8_t c = text.data[i];
        in_string ^= c == '"';
        if (in_string) {
            i += c == '\\';
            continue;
        }
        bool opens = c == '[' || c == '{';
        depth += opens;
        depth -= depth > 0 && (c == ']' || c == '}');
        census.depth = MAX(census.depth, depth);
        census.values += opens || c == ',';
        census.structures += opens || c == ':';
    }
    return census;
}

bool json_is_modest(struct json_census census, struct problem *problem)
{
    if (census.depth > NESTING_MAX)
        return fail(problem, "is nested more than %d deep", NESTING_MAX);
    if (census.structures > STRUCTURES_MAX)
        return fail(problem, "has more than %d lists, objects and fields", STRUCTURES_MAX);
    return census.values <= VALUES_MAX ||
           fail(problem, "has more than %d values; an area takes %d entries", VALUES_MAX,
                SELECTORS_MAX);
}

static void build(struct call *call, const char *text)
{
    struct problem problem;
    json_error_t error;
    struct json_census census =
        json_take_census((struct octets){(const uint8_t *)text, strlen(text)});
    if (!json_is_modest(census, &problem)) {
        call_fail(call, MHD_HTTP_BAD_REQUEST, "the body %s", problem.text);
        return;
    }
    if (census.values > SMALL_VALUES && !call_take_turn(call, WORK_BODY))
        return;
    call->body = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    if (!call->body)
        call_fail(call, MHD_HTTP_BAD_REQUEST, "the body is not JSON: line %d, column %d: %s",
                  error.line, error.column, error.text);
}

bool body_parse(struct body *body, struct call *call)
{
    struct problem problem;
    bool guessed;
    if (!body->data || !body->size)
        return true;
    if (body->size > SMALL_OCTETS && !call_take_turn(call, WORK_BODY))
        return false;
    /* Windows tools write byte-order marks and UTF-16. A code page could garble an alarm. */
    char *text = text_decode((struct octets){(uint8_t *)body->data, body->size}, "UTF-8", &guessed,
                             &problem);
    if (!text)
        return call_fail(call, MHD_HTTP_BAD_REQUEST, "the body: %s", problem.text);
    build(call, text);
    free(text);
    return call->body;
}
