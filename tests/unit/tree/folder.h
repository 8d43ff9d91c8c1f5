/* Flat folders of host files. Each call asserts its own success. */
#pragma once

#include <stdint.h>

#define EVERY_FILE "{*,.[!.]*}"
#define IMAGE_FILES "*.{img,sf}"

void folder_remove(const char *folder);
/* Makes `to`, with those files whose names match the pattern. */
void folder_copy(const char *from, const char *to, const char *pattern);
/* Of the files' names and bytes. */
uint64_t folder_hash(const char *folder);
