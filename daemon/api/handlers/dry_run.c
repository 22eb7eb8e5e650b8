#include "daemon/api/handlers/dry_run.h"

#include "daemon/api/handlers/change.h"
#include "proto/cbs/pages.h"

/* The content is a count of pages, and then each page followed by its length. To be decoded, each
 * is made a content of one page. */
static json_t *describe_pages(const struct message *m)
{
    json_t *pages = json_array();
    for (size_t at = 1; cbs_is_page_set(m->content) && at < m->content.size;
         at += CBS_PAGE_OCTETS + 1) {
        uint8_t single[CBS_PAGE_OCTETS + 2] = {1};
        memcpy(single + 1, m->content.data + at, CBS_PAGE_OCTETS + 1);
        json_array_append_new(
            pages,
            json_pack("{so so}", "text",
                      describe_text(m->dcs, (struct octets){single, sizeof single}), "hex",
                      describe_hex((struct octets){single + 1, single[CBS_PAGE_OCTETS + 1]})));
    }
    return pages;
}

static json_t *predicted_ms(const struct call *call, frame_t frames)
{
    return frames ? json_integer((frames + 1) * 10 + call->daemon->nodes.iub.lead_us / MS_US)
                  : json_null();
}

void reply_to_dry_run(struct call *call, const struct request *request)
{
    json_t *json = call->reply = json_pack("{sb}", "dry_run", true);
    describe_message(json, &request->message);
    SET(json, "pages", describe_pages(&request->message));
    SET(json, "load", json_real(request->prediction.load));
    SET(json, "worst_primary_ms", predicted_ms(call, request->prediction.primary_frames));
    SET(json, "worst_text_ms", predicted_ms(call, request->prediction.text_frames));
    SET_NUMBER(json, "limit_ms", PRIMARY_LIMIT_MS);
    change_add_results(call, request);
}
