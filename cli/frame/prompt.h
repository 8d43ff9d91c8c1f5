#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Asks on the terminal, without echo. False if standard input is no terminal, or on no answer. */
bool prompt_secret(const char *question, char *answer, size_t size);
