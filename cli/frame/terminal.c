#include "cli/frame/terminal.h"

#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

static const double FIRST_DRAW_SECONDS = 0.25;
static const double REDRAW_SECONDS = 0.1;

/* A signal handler can reach nothing else. */
static atomic_bool stop_requested;

static void request_stop(int number)
{
    (void)number;
    stop_requested = true;
}

static double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

static bool report(void *context, uint64_t done, uint64_t total)
{
    static const char FULL[] = "########################################";
    const int width = sizeof FULL - 1;
    struct terminal *terminal = context;
    if (terminal->is_interactive && total && seconds_now() >= terminal->next_draw) {
        double share = done < total ? (double)done / (double)total : 1;
        fprintf(stderr, "\r[%-*.*s] %3.0f%%", width, (int)(share * width), FULL, 100 * share);
        terminal->shows_bar = true;
        terminal->next_draw = seconds_now() + REDRAW_SECONDS;
    }
    return !stop_requested;
}

void terminal_clear_bar(struct terminal *terminal)
{
    if (terminal->shows_bar)
        fputs("\r\033[K", stderr);
    terminal->shows_bar = false;
}

static void write_line(void *context, const char *line)
{
    terminal_clear_bar(context);
    fprintf(stderr, "dasdfs: %s\n", line);
}

void terminal_start(struct terminal *terminal)
{
    *terminal = (struct terminal){
        .log = {write_line, terminal},
        .progress = {report, terminal},
        .is_interactive = isatty(STDERR_FILENO),
        .next_draw = seconds_now() + FIRST_DRAW_SECONDS,
    };
    struct sigaction action = {.sa_handler = request_stop, .sa_flags = (int)SA_RESETHAND};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* A file size limit should be an error that can be undone, not a death. */
    signal(SIGXFSZ, SIG_IGN);
}
