#include "proto/cbs/message.h"

const char *const warning_type_names[WARNING_TYPES] = {"earthquake", "tsunami",
                                                       "earthquake_and_tsunami", "test", "other"};
const char *const category_names[CATEGORIES] = {"normal", "high", "background"};

bool message_id_is_etws(uint16_t id)
{
    return (id >= 4352 && id <= 4359) || (id >= 4412 && id <= 4422);
}

bool message_id_is_cmas(uint16_t id)
{
    return id >= 4370 && id <= 4411;
}

bool message_id_is_operator_specific(uint16_t id)
{
    return id >= 0xa000 && id <= 0xafff;
}

bool message_id_is_for_display(uint16_t id)
{
    bool location_assistance = id >= 1000 && id <= 1003;
    bool sim_download = id >= 4096 && id <= 4351;
    bool no_user_interface = id >= 4401 && id <= 4422;
    return !location_assistance && !sim_download && !no_user_interface &&
           id != MESSAGE_ID_GEOFENCING_TRIGGER;
}

bool message_is_test(const struct message *message)
{
    if (message->has_primary)
        return message->warning_type >> WARNING_TYPE_SHIFT == WARNING_TEST;
    return message->id == MESSAGE_ID_ETWS_TEST;
}

bool message_is_etws(const struct message *message)
{
    return message->has_primary || message_id_is_etws(message->id);
}

struct primary message_primary(const struct message *message, bool with_security)
{
    struct primary primary = {.message_id = message->id,
                              .serial = message->serial,
                              .warning_type = message->warning_type,
                              .has_security = with_security && message->has_security};
    if (primary.has_security)
        memcpy(primary.security, message->security, SECURITY_OCTETS);
    return primary;
}

struct message message_copy(const struct message *message)
{
    struct message copy = *message;
    copy.content = octets_copy(message->content);
    copy.coordinates = octets_copy(message->coordinates);
    return copy;
}

void message_free(struct message *copy)
{
    free((void *)copy->content.data);
    free((void *)copy->coordinates.data);
}

bool message_same_reference(const struct message *a, const struct message *b)
{
    return a->id == b->id && a->serial == b->serial;
}

bool message_same_primary(const struct message *a, const struct message *b)
{
    return a->has_primary && b->has_primary && message_same_reference(a, b) &&
           a->warning_type == b->warning_type;
}

bool message_same_text(const struct message *a, const struct message *b)
{
    return a->has_text && b->has_text && message_same_reference(a, b) && a->dcs == b->dcs &&
           octets_equal(a->content, b->content) && octets_equal(a->coordinates, b->coordinates);
}

bool message_same_content(const struct message *a, const struct message *b)
{
    bool primaries = (!a->has_primary && !b->has_primary) || message_same_primary(a, b);
    bool texts = (!a->has_text && !b->has_text) || message_same_text(a, b);
    bool security = a->has_security == b->has_security &&
                    (!a->has_security || memcmp(a->security, b->security, SECURITY_OCTETS) == 0);
    return message_same_reference(a, b) && primaries && texts && security;
}

bool message_same_but_for_update(const struct message *a, const struct message *b)
{
    return a->id == b->id && ((a->serial ^ b->serial) & ~SERIAL_UPDATE_MASK) == 0;
}

uint64_t text_digest(uint8_t dcs, struct octets content)
{
    return hash_octets(hash_octets(HASH_START, &dcs, 1), content.data, content.size);
}

uint64_t coordinates_digest(struct octets coordinates)
{
    return coordinates.size ? hash_octets(HASH_START, coordinates.data, coordinates.size) : 0;
}
