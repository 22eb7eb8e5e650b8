/* The name of a CBC that has connected is its IP address, a colon and its port. */
#pragma once

#include <stdbool.h>

/* Whether two such names differ at most in the port. */
bool is_same_ip_address(const char *name, const char *other_name);
