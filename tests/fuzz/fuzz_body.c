/* Any JSON as a warning. One that passes can be encoded for the air, and shown. */
#include "lib/describe.h"
#include "lib/draft.h"
#include "tests/fuzz/support.h"

FUZZ(input)
{
    json_t *body = json_loadb((const char *)input.data, input.size, JSON_DECODE_ANY, NULL);
    struct draft draft = {0};
    struct refusal refusal;
    if (body && draft_parse(&draft, body, &refusal)) {
        struct payload *payload = payload_new(&draft.message);
        REQUIRE(!draft.message.has_text || payload_cut(payload, SIB12, SI_MAX_OCTETS));
        payload_unref(payload);
        describe_message(body, &draft.message);
    } else if (body) {
        require_readable(&refusal.problem);
    }
    free(draft.area.selectors);
    json_decref(body);
}
