#include "iub/iub.h"

#define BEHIND_US (3 * IUB_TICK_US)

void iub_init(struct iub *iub, struct network *network, struct iub_host host, int64_t lead_us)
{
    *iub = (struct iub){.host = host, .network = network, .lead_us = lead_us};
    iub->serviced_us = iub->coverage.until_us = iub_now_us(iub);
    agenda_init(&iub->agenda, iub->serviced_us);
}

void iub_free(struct iub *iub)
{
    plan_free(&iub->plan);
    message_space_free(&iub->in);
    message_space_free(&iub->out);
}

bool iub_is_behind(const struct iub *iub)
{
    return iub_now_us(iub) > MIN(iub->coverage.until_us, iub->agenda.frame * FRAME_US) + BEHIND_US;
}
