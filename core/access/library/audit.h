/* Lines of the audit trail for changes within a library, which its DSCB may not show. */
#pragma once

#include "core/access/library/library.h"

/* Either name may be NULL. */
void library_audit(const struct library *library, const char *event,
                   const struct simple_name *member, const struct simple_name *new_member);
