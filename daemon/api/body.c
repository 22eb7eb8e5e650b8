#include "daemon/api/body.h"

#include "daemon/api/json_shape.h"
#include "lib/config/text_file.h"

#define UPLOAD_US (30 * SECOND_US)
#define BODY_MAX_OCTETS ((size_t)2 << 20)
#define DISCARDED_MAX_OCTETS (8 * BODY_MAX_OCTETS) /* a client that sends more is cut off */
/* A body within both of these limits never waits. The longest content, in hex, is within them. */
#define SMALL_OCTETS ((size_t)32 << 10)
#define SMALL_VALUES 2000

static bool fail_too_large(struct call *call)
{
    return call_fail(call, MHD_HTTP_CONTENT_TOO_LARGE, "the body is over the limit of %zu MiB",
                     BODY_MAX_OCTETS >> 20);
}

static bool reserve_memory(struct body *body, struct call *call, size_t octets)
{
    body->is_reserved = client_reserve(call->client, BUDGET_BODIES, octets);
    return body->is_reserved || call_fail_busy(call, work_name(WORK_BODY));
}

bool body_expect(struct body *body, struct call *call)
{
    const char *length = call_header(call, MHD_HTTP_HEADER_CONTENT_LENGTH);
    size_t octets = length ? strtoull(length, NULL, 10) : 0;
    body->started_us = monotonic_us();
    if (octets > BODY_MAX_OCTETS)
        return fail_too_large(call);
    /* A chunked body may have any size, whatever Content-Length says. body_add() reserves for it.
     */
    bool chunked = call_header(call, MHD_HTTP_HEADER_TRANSFER_ENCODING);
    if (!call->route->takes_body || chunked || octets <= SMALL_OCTETS)
        return true;
    if (!reserve_memory(body, call, octets))
        return false;
    body->data = grow(NULL, &body->capacity, octets, 1);
    return true;
}

/* No reply can be sent in the middle of a body, so that of a failed call is read and discarded. */
bool body_add(struct body *body, struct call *call, struct octets piece)
{
    size_t size = body->size + piece.size;
    if (size > BODY_MAX_OCTETS && !call_has_failed(call))
        fail_too_large(call);
    bool is_wanted = call->route->takes_body && !call_has_failed(call);
    bool needs_memory = size > SMALL_OCTETS && !body->is_reserved;
    if (is_wanted && (!needs_memory || reserve_memory(body, call, BODY_MAX_OCTETS))) {
        body->data = grow(body->data, &body->capacity, size, 1);
        memcpy(body->data + body->size, piece.data, piece.size);
    }
    body->size = size;
    return size <= DISCARDED_MAX_OCTETS && monotonic_us() < body->started_us + UPLOAD_US;
}

static void parse_json(struct call *call, const char *text)
{
    struct problem problem;
    json_error_t error;
    struct json_shape shape = json_shape_of((struct octets){(const uint8_t *)text, strlen(text)});
    if (!json_shape_is_allowed(shape, &problem)) {
        call_fail(call, MHD_HTTP_BAD_REQUEST, "the body %s", problem.text);
        return;
    }
    if (shape.values > SMALL_VALUES && !call_acquire_permit(call, WORK_BODY))
        return;
    call->body = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error);
    if (!call->body)
        call_fail(call, MHD_HTTP_BAD_REQUEST, "the body is not JSON: line %d, column %d: %s",
                  error.line, error.column, error.text);
}

bool body_parse(struct body *body, struct call *call)
{
    struct problem problem;
    bool encoding_was_guessed;
    if (!body->data || !body->size)
        return true;
    if (body->size > SMALL_OCTETS && !call_acquire_permit(call, WORK_BODY))
        return false;
    /* Windows tools write byte-order marks and UTF-16. A code page could garble an alarm. */
    char *text = text_decode((struct octets){(uint8_t *)body->data, body->size}, "UTF-8",
                             &encoding_was_guessed, &problem);
    if (!text)
        return call_fail(call, MHD_HTTP_BAD_REQUEST, "the body: %s", problem.text);
    parse_json(call, text);
    free(text);
    return call->body;
}
