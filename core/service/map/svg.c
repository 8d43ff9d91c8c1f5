#include "core/base/number.h"
#include "core/service/map/layout.h"

#include <stdlib.h>
#include <string.h>

/* In pixels, and whole ones, so that no locale can put a comma in a number. */
enum {
    WIDTH = 960,
    MARGIN = 24,
    PLOT_LEFT = 104,
    PLOT_WIDTH = WIDTH - PLOT_LEFT - MARGIN,
    OVERVIEW_TOP = 68,
    OVERVIEW_HEIGHT = 14,
    ROWS_TOP = 122,
    ROW_HEIGHT = 22,
    ROW_PITCH = 26,
    UNDERLINE = 3, /* tells unused tracks from free ones */
    LEGEND_GAP = 20,
    LEGEND_PITCH = 18,
    SWATCH_WIDTH = 30,
    SWATCH_HEIGHT = 14,
    CHARACTER_WIDTH = 7, /* at least that of an 11-pixel monospace font */
};

/* Smaller data sets than these many are named only by their tooltips. */
enum { MAX_LEGEND_DATASETS = 600 };
enum { MIN_ROWS = 12, MAX_ROWS = 40 };

struct colours {
    const char *fill;
    const char *unused;
    const char *ink;
};

static const struct colours FIXED_COLOURS[OWNER_FIRST_DATASET] = {
    [OWNER_FREE] = {"#eceff2", NULL, "#57606a"},
    [OWNER_LABEL] = {"#8c959f", NULL, "#ffffff"},
    [OWNER_VTOC] = {"#32383f", NULL, "#ffffff"},
    [OWNER_SHARED] = {"#d1242f", NULL, "#ffffff"},
};

static const struct colours DATASET_COLOURS[] = {
    {"#7fb2e5", "#d3e5f6", "#1f2328"}, {"#f5b26b", "#fce5cc", "#1f2328"},
    {"#8ccb88", "#d8edd6", "#1f2328"}, {"#c5a3dc", "#ebe0f3", "#1f2328"},
    {"#ecd360", "#f9f0c9", "#1f2328"}, {"#6fcbc4", "#ceedeb", "#1f2328"},
    {"#f09cb0", "#fadde4", "#1f2328"}, {"#b5c46a", "#e6ebcc", "#1f2328"},
    {"#a0a8ec", "#dfe1f9", "#1f2328"}, {"#cfa98c", "#efe2d8", "#1f2328"},
};

struct picture {
    const struct volume_map *map;
    FILE *out;
    uint32_t row_cylinders;
    unsigned *numbers; /* by owner: its number in the legend, or zero */
};

struct box {
    unsigned x, y, width, height;
};

static const struct colours *colours_of(size_t owner)
{
    if (owner < OWNER_FIRST_DATASET)
        return &FIXED_COLOURS[owner];
    return &DATASET_COLOURS[(owner - OWNER_FIRST_DATASET) % COUNT_OF(DATASET_COLOURS)];
}

static const char *fill_of(const struct area *area)
{
    return area->unused ? colours_of(area->owner)->unused : colours_of(area->owner)->fill;
}

static void put_escaped(FILE *out, const char *text)
{
    for (; *text; text++) {
        if (strchr("<>&", *text))
            fprintf(out, "&#%d;", *text);
        else
            fputc(*text, out);
    }
}

static void put_text(FILE *out, unsigned x, unsigned y, const char *attributes, const char *text)
{
    fprintf(out, "<text x=\"%u\" y=\"%u\" %s>", x, y, attributes);
    put_escaped(out, text);
    fputs("</text>\n", out);
}

static void put_box(FILE *out, struct box box, const char *fill)
{
    fprintf(out, "<rect x=\"%u\" y=\"%u\" width=\"%u\" height=\"%u\" fill=\"%s\"/>\n", box.x, box.y,
            box.width, box.height, fill);
}

/* Centres the text in the box. False, and nothing drawn, if it does not fit. */
static bool put_caption(FILE *out, struct box box, size_t owner, const char *text)
{
    if (!*text || strlen(text) * CHARACTER_WIDTH + 2 > box.width)
        return false;
    char attributes[48];
    snprintf(attributes, sizeof attributes, "text-anchor=\"middle\" fill=\"%s\"",
             colours_of(owner)->ink);
    put_text(out, box.x + box.width / 2, box.y + box.height / 2 + 4, attributes, text);
    return true;
}

static struct field_text number_text(unsigned number)
{
    struct field_text text = {""};
    if (number)
        snprintf(text.text, sizeof text.text, "%u", number);
    return text;
}

/* Where `tracks` lie, on a line that shows `span` across the plot. At least a pixel wide. */
static struct box place(struct track_range tracks, struct track_range span, unsigned y,
                        unsigned height)
{
    uint64_t from = tracks.first.number - span.first.number;
    unsigned left = (unsigned)(from * PLOT_WIDTH / span.count);
    unsigned right = (unsigned)((from + tracks.count) * PLOT_WIDTH / span.count);
    return (struct box){PLOT_LEFT + left, y, MAX_OF(right - left, 1), height};
}

static void draw_overview(const struct picture *picture)
{
    const struct volume_map *map = picture->map;
    struct track_range all = {{0}, map->tracks};
    unsigned drawn_to = 0;
    put_text(picture->out, PLOT_LEFT - 8, OVERVIEW_TOP + 11, "text-anchor=\"end\"", "to scale");
    put_box(picture->out, place(all, all, OVERVIEW_TOP, OVERVIEW_HEIGHT),
            colours_of(OWNER_FREE)->fill);
    for (const struct area *area = map->areas; area < map->areas + map->area_count; area++) {
        struct box box = place(area->tracks, all, OVERVIEW_TOP, OVERVIEW_HEIGHT);
        if (area->owner == OWNER_FREE ||
            (box.x + box.width <= drawn_to && area->owner != OWNER_VTOC))
            continue;
        put_box(picture->out, box, fill_of(area));
        drawn_to = box.x + box.width;
    }
}

/* Draws the row's areas that have the first one's owner, as one labelled piece. Returns the next.
 */
static const struct area *draw_piece(const struct picture *picture, const struct area *area,
                                     struct track_range row, struct track_range span, unsigned y)
{
    const struct volume_map *map = picture->map;
    FILE *out = picture->out;
    uint32_t owner = area->owner;
    const char *name = map->owners[owner].name.text;
    struct track_range piece = {range_overlap(area->tracks, row).first, 0};

    fputs("<g><title>", out);
    put_escaped(out, name);
    fputs("</title>\n", out);
    for (; area < map->areas + map->area_count && area->owner == owner; area++) {
        struct track_range part = range_overlap(area->tracks, row);
        if (!part.count)
            break;
        put_box(out, place(part, span, y, ROW_HEIGHT), fill_of(area));
        if (area->unused)
            put_box(out, place(part, span, y + ROW_HEIGHT - UNDERLINE, UNDERLINE),
                    colours_of(owner)->fill);
        piece.count += part.count;
    }
    struct box box = place(piece, span, y, ROW_HEIGHT);
    if (box.width > 3 && box.x > PLOT_LEFT)
        put_box(out, (struct box){box.x, y, 1, ROW_HEIGHT}, "#ffffff");
    if (!put_caption(out, box, owner, name))
        put_caption(out, box, owner, number_text(picture->numbers[owner]).text);
    fputs("</g>\n", out);
    return area;
}

/* A break across the row shows that it is not to scale. */
static void draw_fold(FILE *out, unsigned y)
{
    fprintf(out,
            "<path d=\"M%u %ul8 -%u m4 0l-8 %u\" stroke=\"#ffffff\" stroke-width=\"2\" "
            "fill=\"none\"/>\n",
            PLOT_LEFT + 20U, y + ROW_HEIGHT + 1, ROW_HEIGHT + 2U, ROW_HEIGHT + 2U);
}

static void draw_rows(const struct picture *picture)
{
    const struct volume_map *map = picture->map;
    uint32_t heads = map->device->heads;
    unsigned y = ROWS_TOP;
    char text[96];
    put_text(picture->out, PLOT_LEFT - 8, y - 10, "text-anchor=\"end\"", "cylinder");
    snprintf(text, sizeof text, "%u cylinder%s a row; pale tracks are allocated but unused",
             picture->row_cylinders, plural(picture->row_cylinders));
    put_text(picture->out, WIDTH - MARGIN, y - 10, "text-anchor=\"end\"", text);

    for (struct row row = {0}; layout_next_row(map, picture->row_cylinders, &row); y += ROW_PITCH) {
        struct track_range span = row.tracks;
        if (row.folded) {
            snprintf(text, sizeof text, "%u-%u", span.first.number / heads,
                     (range_end(span) - 1) / heads);
        } else {
            snprintf(text, sizeof text, "%u", span.first.number / heads);
            span.count = picture->row_cylinders * heads;
        }
        put_text(picture->out, PLOT_LEFT - 8, y + 15, "text-anchor=\"end\"", text);
        const struct area *area = row.first_area;
        while (area < map->areas + map->area_count && range_overlap(area->tracks, row.tracks).count)
            area = draw_piece(picture, area, row.tracks, span, y);
        if (row.folded)
            draw_fold(picture->out, y);
    }
}

struct legend {
    size_t count;
    size_t left_out;
    unsigned columns;
    unsigned lines;
};

static bool is_listed(const struct volume_map *map, size_t owner)
{
    if (owner < OWNER_FIRST_DATASET)
        return map->owners[owner].tracks > 0;
    return map->owners[owner].size_rank < MAX_LEGEND_DATASETS;
}

/* Also numbers the data sets that it lists. */
static struct legend plan_legend(const struct picture *picture)
{
    const struct volume_map *map = picture->map;
    struct legend legend = {0};
    size_t longest = 0;
    unsigned number = 0;
    for (size_t owner = 0; owner < map->owner_count; owner++) {
        if (!is_listed(map, owner)) {
            legend.left_out += owner >= OWNER_FIRST_DATASET;
            continue;
        }
        legend.count++;
        longest = MAX_OF(longest, strlen(map->owners[owner].name.text));
        if (owner >= OWNER_FIRST_DATASET)
            picture->numbers[owner] = ++number;
    }
    size_t entry_width = SWATCH_WIDTH + (longest + sizeof " 100000 trk") * CHARACTER_WIDTH;
    legend.columns = (unsigned)MAX_OF((WIDTH - 2 * MARGIN) / entry_width, 1);
    legend.lines = (unsigned)MAX_OF((legend.count + legend.columns - 1) / legend.columns, 1);
    return legend;
}

static void draw_legend(const struct picture *picture, struct legend legend, unsigned top)
{
    const struct volume_map *map = picture->map;
    FILE *out = picture->out;
    unsigned column_width = (WIDTH - MARGIN) / legend.columns;
    unsigned at = 0;
    char text[80];
    for (size_t owner = 0; owner < map->owner_count; owner++) {
        if (!is_listed(map, owner))
            continue;
        struct box swatch = {MARGIN + at / legend.lines * column_width,
                             top + at % legend.lines * LEGEND_PITCH, SWATCH_WIDTH, SWATCH_HEIGHT};
        put_box(out, swatch, colours_of(owner)->fill);
        put_caption(out, swatch, owner, number_text(picture->numbers[owner]).text);
        put_text(out, swatch.x + SWATCH_WIDTH + 6, swatch.y + 11, "fill=\"#1f2328\"",
                 map->owners[owner].name.text);
        snprintf(text, sizeof text, "%u trk", map->owners[owner].tracks);
        put_text(out, swatch.x + column_width - MARGIN, swatch.y + 11, "text-anchor=\"end\"", text);
        at++;
    }
    if (legend.left_out) {
        snprintf(text, sizeof text, "and %zu more, no larger than these", legend.left_out);
        put_text(out, MARGIN, top + legend.lines * LEGEND_PITCH + 11, "", text);
    }
}

/* The finest scale that fits; a volume with more areas gets more rows. */
static uint32_t choose_row_cylinders(const struct volume_map *map)
{
    size_t max_rows = MIN_OF(MIN_ROWS + map->area_count / 16, MAX_ROWS);
    uint32_t cylinders = 1;
    while (layout_row_count(map, cylinders) > max_rows)
        cylinders = layout_next_scale(cylinders);
    return cylinders;
}

void volume_map_write_svg(const struct volume_map *map, FILE *out)
{
    struct picture picture = {map, out, choose_row_cylinders(map),
                              memory_new(map->owner_count, sizeof *picture.numbers)};
    struct legend legend = plan_legend(&picture);
    unsigned rows = (unsigned)layout_row_count(map, picture.row_cylinders);
    unsigned legend_top = ROWS_TOP + rows * ROW_PITCH + LEGEND_GAP;
    unsigned height = legend_top + (legend.lines + (legend.left_out > 0)) * LEGEND_PITCH + MARGIN;
    char *summary = layout_summary(map);

    fprintf(out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%u\" "
            "viewBox=\"0 0 %d %u\" font-size=\"11\" fill=\"#57606a\" "
            "font-family=\"DejaVu Sans Mono, Menlo, Consolas, monospace\">\n",
            WIDTH, height, WIDTH, height);
    put_box(out, (struct box){0, 0, WIDTH, height}, "#ffffff");
    put_text(out, MARGIN, 34, "font-size=\"18\" font-weight=\"bold\" fill=\"#1f2328\"",
             map->volser.text);
    put_text(out, MARGIN, 52, "font-size=\"12\"", summary);
    draw_overview(&picture);
    draw_rows(&picture);
    draw_legend(&picture, legend, legend_top);
    fputs("</svg>\n", out);
    free(summary);
    free(picture.numbers);
}
