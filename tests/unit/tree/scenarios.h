/* Scripts that hold every kind of change, for the tests that break each of their writes. */
#pragma once

#include "tests/unit/tree/site.h"

struct scenario {
    const char *name;
    size_t volumes;
    uint32_t cylinders;
    void (*prepare)(struct site *site); /* may be NULL */
    const struct step *steps;           /* each must succeed, and change something */
    size_t count;
    enum { EVERY_WAY, STEP_BY_STEP, LONG_FORM_ONLY } in_quick_form;
};

/* NULL past the last. */
const struct scenario *scenario_at(size_t index);
const struct scenario *scenario_named(const char *name);
/* Makes the site's folder, as the first step needs it. With shadows, that step starts them. */
void scenario_start(const struct scenario *scenario, struct site *site);
