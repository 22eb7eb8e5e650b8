/* The options of the command line, and where each goes in struct arguments. */
#pragma once

#include "tools/pwsctl/arguments.h"

/* Each command takes the options of some groups. */
enum option_group {
    ANY = 1 << 0,
    AREA = 1 << 1,
    NODE = 1 << 2,
    MESSAGE_ID = 1 << 3,
    SERIAL = 1 << 4,
    OLD_SERIAL = 1 << 5,
    CONTENT = 1 << 6, /* of a warning: what `expect` compares too */
    SENDING = 1 << 7, /* of a warning: the rest */
    VIA = 1 << 8,
    WAIT = 1 << 9,
    FILTER = 1 << 10,
    STATE = 1 << 11,
    CAPTURE = 1 << 12,
    HISTORY = 1 << 13,
    STRICT = 1 << 14,
    SOURCE = 1 << 15, /* where a request comes from */
    PROCEDURE = 1 << 16,
    EXPECT = 1 << 17,
    STOP_ALL = 1 << 18,
    RULE = 1 << 19,
    RESTART = 1 << 20,

    IDENTITY = MESSAGE_ID | SERIAL,
    WARNING = CONTENT | SENDING,
    CBC = VIA | OLD_SERIAL
};

/* Leaves `optind` at the first word that is no option. It ends the program after --help, --version
 * or an error, as the next two do after an error. */
void options_parse(struct arguments *args, int argc, char **argv);
/* Refuses any option that is in none of these groups. `command` is for the message. */
void options_allow(const struct arguments *args, const char *command, unsigned groups);
/* Refuses two options that set one value, where otherwise the last would win. */
void options_refuse_repeats(const struct arguments *args);
/* The name of the option that sets this field of the body or list of the area, or NULL. */
const char *option_for_field(const char *key);
