#include "daemon/api/response.h"

#define SMALL_REPLY_OCTETS ((size_t)256 << 10) /* up to this, a reply needs no reservation */

static void format_reply(struct call *call)
{
    if (call->response)
        return;
    char *text = reply_text(call->reply);
    size_t size = strlen(text);
    text[size] = '\n';
    call_send(call, call_has_failed(call) ? "application/problem+json" : "application/json", text,
              size + 1);
}

/* The reply to a change is small, and must never be replaced by one that says that nothing was
 * done. */
void response_prepare(struct call *call, bool is_change)
{
    format_reply(call);
    if (!is_change && call->response_octets > SMALL_REPLY_OCTETS &&
        !client_reserve(call->client, BUDGET_REPLIES, call->response_octets)) {
        MHD_destroy_response(call->response);
        call->response = NULL;
        call_fail_busy(call, "large replies");
        format_reply(call);
    }
    json_decref(call->body);
    call->body = NULL;
    if (!call_has_failed(call)) {
        json_decref(call->reply);
        call->reply = NULL;
    }
    call_release_permits(call);
    if (!call->is_streaming)
        client_end_work(call->client);
}

enum MHD_Result response_send(struct call *call)
{
    if (!call->location[0])
        snprintf(call->location, sizeof call->location, "/api/v1/warnings/%ju",
                 (uintmax_t)call->exchange.warning_id);
    const char *const headers[][2] = {
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Content-Security-Policy",
         "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
        {"Location", call->status == MHD_HTTP_CREATED ? call->location : NULL},
        {"Allow", call->status == MHD_HTTP_METHOD_NOT_ALLOWED ? call->allowed_methods : NULL},
        {"Retry-After", call->refused_as_busy ? "1" : NULL},
        {"Connection", clients_are_full(call->clients) ? "close" : NULL},
        {"WWW-Authenticate", call->status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL}};
    for (size_t i = 0; i < COUNT(headers); i++)
        if (headers[i][1])
            MHD_add_response_header(call->response, headers[i][0], headers[i][1]);
    return MHD_queue_response(call->connection, call->status, call->response);
}
