#include "base/problem.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/utf8.h"

bool fail(struct problem *problem, const char *format, ...)
{
    char text[sizeof problem->text]; /* an argument may be the problem's own text */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    memcpy(problem->text, printable(text), sizeof text);
    return false;
}
