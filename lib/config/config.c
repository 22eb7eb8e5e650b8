#include "lib/config/config.h"

#include <stdarg.h>
#include <syslog.h>

#include "base/parse.h"
#include "base/utf8.h"

const char *const phone_state_names[PHONE_STATES + 1] = {
    "idle",      "ura_pch",      "cell_pch",      "ura_pch_hs", "cell_pch_hs", "cell_pch_h_rnti",
    "cell_fach", "cell_fach_hs", "cell_fach_drx", "cell_dch",   "connected"};

const char *reselection_parse(const char *step, uint32_t *after_s)
{
    char seconds[16];
    size_t digits = strcspn(step, " ");
    snprintf(seconds, sizeof seconds, "%.*s", (int)digits, step);
    const char *cell = step + digits + strspn(step + digits, " ");
    return *cell && number_parse(seconds, 86400, after_s) ? cell : NULL;
}

void config_note(struct config *config, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (config->notes.count < WORDS_MAX)
        config->notes.list[config->notes.count++] = must(strdup(printable(text)));
}

int config_log_level(const struct config *config)
{
    static const int levels[] = {LOG_ERR, LOG_WARNING, LOG_INFO, LOG_DEBUG};
    return levels[config->log_level];
}
