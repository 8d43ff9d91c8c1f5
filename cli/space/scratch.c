/* scratch and rename, the two services that answer with a status for each volume */
#include "cli/space/commands.h"
#include "cli/space/member.h"
#include "core/base/json.h"

#include <stdlib.h>

struct outcome {
    struct dsname name;
    struct volser serial;
    enum volume_status status;
    bool needs_password;
    bool is_member;
    struct simple_name member;
};

struct job {
    struct call *call;
    struct system *system;
    const char *new_operand;       /* NULL for Scratch */
    const struct dsname *new_name; /* if it is a data set that is renamed */
    struct outcome *outcomes;
    size_t count;
    size_t capacity;
};

static void keep_outcome(struct job *job, struct outcome outcome)
{
    job->outcomes = array_reserve(job->outcomes, &job->capacity, job->count + 1, sizeof outcome);
    job->outcomes[job->count++] = outcome;
}

static void add_outcome(struct job *job, const struct dsname *name, const struct volser *serial)
{
    struct volume *volume = volume_set_find(job->system->volumes, serial);
    struct outcome outcome = {*name, *serial, VOLUME_STATUS_NOT_MOUNTED};
    struct dataset dataset;
    struct error ignored;
    if (volume) {
        outcome.status = job->new_name ? dadsm_rename_status(volume, name, job->new_name, &ignored)
                                       : dadsm_scratch_status(volume, name,
                                                              job->system->scratch.purge, &ignored);
        if (vtoc_find(volume, name, &dataset)) {
            outcome.needs_password = protect_applies(&dataset, INTENT_WRITE);
            if (!protect_check_racf(job->system->keyring, &dataset, &ignored))
                outcome.status = VOLUME_STATUS_RACF;
        }
    }
    keep_outcome(job, outcome);
}

static void add_outcomes(struct job *job, struct volume *volume, const struct dsname *name)
{
    struct catalog_path path;
    struct catalog_entry entry;
    struct error ignored;
    if (!lifecycle_is_cataloged(job->system, volume, name) ||
        !catalog_path_of_dsname(name, &path, &ignored) ||
        !catalog_locate(job->system->catalog, &path, &entry, &ignored)) {
        add_outcome(job, name, volume_serial(volume));
        return;
    }
    for (size_t i = 0; i < entry.volumes.count; i++)
        add_outcome(job, name, &entry.volumes.volumes[i].volser);
}

static bool change_member(struct job *job, const char *operand, struct error *err)
{
    struct named_member member;
    struct simple_name new_name;
    if (job->system->scratch.erase && !job->new_operand)
        return fail(err, ERR_USAGE, "%s: only whole data sets can be erased", operand);
    if (!member_operand_find(job->call, operand, &member, err) ||
        (job->new_operand &&
         !member_operand_new_name(job->call, job->new_operand, &member, &new_name, err)) ||
        !member_change(job->system, &member, job->new_operand ? &new_name : NULL, err))
        return false;
    keep_outcome(job, (struct outcome){member.library.dataset.name,
                                       *volume_serial(member.library.volume), VOLUME_STATUS_DONE,
                                       .is_member = true, .member = member.name});
    return true;
}

static bool change_dataset(struct job *job, const char *operand, struct error *err)
{
    struct part part;
    if (!call_find_dataset(job->call, operand, &part, err)) {
        if (err->kind == ERR_NOT_FOUND)
            dadsm_add_status(err, job->new_name ? "Rename" : "Scratch", VOLUME_STATUS_NOT_FOUND);
        return false;
    }
    const struct dsname *name = &part.dataset.name;
    size_t first = job->count;
    add_outcomes(job, part.volume, name);
    if (job->new_name
            ? lifecycle_rename(job->system, part.volume, name, job->new_name, CATALOG_IF_ABLE, err)
            : lifecycle_scratch(job->system, part.volume, name, err))
        return true;
    for (size_t i = first; i < job->count; i++) {
        if (err->kind == ERR_ACCESS && job->outcomes[i].needs_password)
            job->outcomes[i].status = VOLUME_STATUS_PROTECTED;
    }
    return false;
}

static const char *status_words(const struct job *job, enum volume_status status, bool committed)
{
    switch (status) {
    case VOLUME_STATUS_DONE:
        if (!committed)
            return "left as it was";
        return job->new_operand ? "renamed" : "scratched";
    case VOLUME_STATUS_NOT_FOUND:
        return "not on this volume";
    case VOLUME_STATUS_PROTECTED:
        return "password missing, or a VSAM data space";
    case VOLUME_STATUS_UNEXPIRED:
        return job->new_name ? "the new name is taken" : "not expired";
    case VOLUME_STATUS_NOT_MOUNTED:
        return "volume not mounted";
    case VOLUME_STATUS_RACF:
        return "defined to RACF";
    case VOLUME_STATUS_IO_ERROR:
        break;
    }
    return "the VTOC cannot be written";
}

static void print_json(const struct job *job, bool committed)
{
    struct json json = {.out = stdout};
    json_begin_array(&json, NULL);
    for (size_t i = 0; i < job->count; i++) {
        const struct outcome *outcome = &job->outcomes[i];
        json_begin_object(&json, NULL);
        json_string(&json, "dsname", dsname_text(&outcome->name).text);
        if (outcome->is_member)
            json_string(&json, "member", simple_name_text(&outcome->member).text);
        json_string(&json, "volser", volser_text(&outcome->serial).text);
        json_number(&json, "status", outcome->status);
        json_bool(&json, "changed", committed && outcome->status == VOLUME_STATUS_DONE);
        json_string(&json, "meaning", status_words(job, outcome->status, committed));
        json_end_object(&json);
    }
    json_end_array(&json);
}

static void print_lines(const struct job *job, bool committed)
{
    for (size_t i = 0; i < job->count; i++) {
        const struct outcome *outcome = &job->outcomes[i];
        fputs(dsname_text(&outcome->name).text, stdout);
        if (outcome->is_member)
            printf("(%s)", simple_name_text(&outcome->member).text);
        printf(" on %s: status %d, %s\n", volser_text(&outcome->serial).text, outcome->status,
               status_words(job, outcome->status, committed));
    }
}

static bool run_job(struct job *job, char **names, size_t count, struct error *err)
{
    if (!volume_set_begin(job->system->volumes, err))
        return false;
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++)
        ok = (is_member_operand(names[i]) ? change_member : change_dataset)(job, names[i], err);
    ok = volume_set_end(job->system->volumes, ok, err);
    (call_has(job->call, "json") ? print_json : print_lines)(job, ok);
    free(job->outcomes);
    return ok;
}

bool run_scratch(struct call *call, struct error *err)
{
    struct job job = {.call = call};
    if (!call_open_system(call, call->operands[0], IMAGE_WRITE, &job.system, err))
        return false;
    job.system->scratch.purge |= call_has(call, "purge");
    job.system->scratch.erase |= call_has(call, "erase");
    return run_job(&job, call->operands + 1, call->operand_count - 1, err);
}

bool run_rename(struct call *call, struct error *err)
{
    struct dsname new_name;
    struct job job = {.call = call, .new_operand = call->operands[2]};
    if (!is_member_operand(call->operands[1])) {
        job.new_name = &new_name;
        if (!dsname_parse(job.new_operand, &new_name, err) || !dsname_check(&new_name, err))
            return false;
    }
    return call_open_system(call, call->operands[0], IMAGE_WRITE, &job.system, err) &&
           run_job(&job, call->operands + 1, 1, err);
}
