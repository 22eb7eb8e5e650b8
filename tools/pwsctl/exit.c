#include "tools/pwsctl/exit.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/utf8.h"

static void say(const char *ending, const char *format, va_list arguments)
{
    char text[1024];
    vsnprintf(text, sizeof text, format, arguments);
    fflush(stdout);
    fprintf(stderr, "pwsctl: %s%s\n", printable(text), ending);
}

void complain(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("", format, arguments);
    va_end(arguments);
}

void die(enum exit_code code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(code == EXIT_USAGE ? " (see pwsctl --help)" : "", format, arguments);
    va_end(arguments);
    _Exit((int)code);
}
