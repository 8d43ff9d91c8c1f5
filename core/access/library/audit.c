#include "core/access/library/audit.h"

#include "core/vtoc/audit.h"

void library_audit(const struct library *library, const char *event,
                   const struct simple_name *member, const struct simple_name *new_member)
{
    const struct part *part = library_part(library);
    struct json *line = audit_begin(part->volume, event, &part->dataset.name);
    if (!line)
        return;
    if (member)
        json_string(line, "member", simple_name_text(member).text);
    if (new_member)
        json_string(line, "new_member", simple_name_text(new_member).text);
    audit_end(part->volume);
}
