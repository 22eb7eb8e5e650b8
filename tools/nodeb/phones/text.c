#include "tools/nodeb/phones/text.h"

#include "proto/cbs/message.h"
#include "proto/cbs/text.h"

struct received_text received_text_of(uint8_t dcs, struct octets content, struct octets coordinates)
{
    return (struct received_text){.dcs = dcs,
                                  .content = content,
                                  .coordinates = coordinates,
                                  .digest = text_digest(dcs, content),
                                  .coordinates_digest = coordinates_digest(coordinates),
                                  .can_show = cbs_can_show(dcs, content)};
}
