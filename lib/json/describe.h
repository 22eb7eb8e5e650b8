/* Messages and PDUs as JSON, for people to read. Each function returns a new reference. */
#pragma once

#include <jansson.h>

#include "proto/cbs/message.h"
#include "proto/core/ap.h"

#define DESCRIBED_ITEMS_MAX 100

#define SET(object, key, value) json_object_set_new(object, key, value)
#define SET_NUMBER(object, key, value) SET(object, key, json_integer((json_int_t)(value)))

json_t *describe_hex(struct octets octets);
json_t *describe_area(area_t area);
/* RFC 3339, in UTC. */
json_t *describe_time(int64_t unix_us);
/* Null if it is not text. */
json_t *describe_text(uint8_t dcs, struct octets content);
/* Adds the fields of a request body that would make this message, and its decoded text. */
void describe_message(json_t *object, const struct message *message);
/* Of a long list it gives the first items and the count. */
json_t *describe_pdu(const struct ap_protocol *protocol, struct octets encoded);
