/* railhil replay: a recorded run in the window, as a picture, or as a scenario. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/base/phrase.h"
#include "sim/cli/command.h"
#include "sim/display/playback.h"
#include "sim/input/quantity.h"

enum { USUAL_WIDTH_PX = 1360, USUAL_HEIGHT_PX = 800, LEAST_SIDE_PX = 320, MOST_SIDE_PX = 8192 };

static const Option OPTIONS[] = {
    {.name = "at", .value = "TIME", .help = "the moment to show, such as 95s or 0:01:35"},
    {.name = "screenshot",
     .value = "FILE.png",
     .help =
         "save a picture, with no window; without --at, of the first violation or else the end"},
    {.name = "size", .value = "WIDTHxHEIGHT", .help = "of that picture, in pixels (1360x800)"},
    {.name = "scenario",
     .value = "FILE",
     .help = "save the run as a scenario, with the operator's orders as its script"},
    {0},
};

typedef struct {
    int64_t at_us; /* NEVER if not given */
    const char *picture;
    int width_px; /* 0 for a window */
    int height_px;
} ReplayOptions;

/* Takes a number of up to four digits, and the character after it. -1 if they are not there. */
static int take_number(const char **text, char after) {
    const size_t digits = strspn(*text, "0123456789");
    if (digits == 0 || digits > 4 || (*text)[digits] != after) {
        return -1;
    }
    const int number = (int)strtol(*text, NULL, 10);
    *text += digits + (after != '\0');
    return number;
}

/* With a unit, or as the panel's clock shows it. */
static bool parse_time(const char *text, Diagnostic *diagnostic, int64_t *at_us) {
    const Place place = {.file = "--at"};
    if (strchr(text, ':') == NULL) {
        return quantity_parse_time(text, 0, QUANTITY_MAX_S, "TIME", place, diagnostic, at_us);
    }
    const char *rest = text;
    const int hours = take_number(&rest, ':');
    const int minutes = take_number(&rest, ':');
    char seconds[32];
    snprintf(seconds, sizeof seconds, "%s s", rest);
    if (hours < 0 || minutes < 0 || minutes > 59 || rest[strspn(rest, "0123456789.")] != '\0' ||
        !quantity_parse_time(seconds, 0, 59.999999, "TIME", place, diagnostic, at_us)) {
        return diagnostic_fail(diagnostic, place,
                               "expected hours:minutes:seconds, such as 0:01:35.2, not '%.40s'",
                               text);
    }
    *at_us += hours * HOUR_US + minutes * MINUTE_US;
    return true;
}

static bool parse_picture(const char *size, Diagnostic *diagnostic, ReplayOptions *options) {
    const char *extension = strrchr(options->picture, '.');
    if (extension == NULL || strcasecmp(extension, ".png") != 0) {
        return diagnostic_fail(diagnostic, (Place){.file = "--screenshot"},
                               "the file's name must end in .png");
    }
    const char *rest = size;
    options->width_px = size != NULL ? take_number(&rest, 'x') : USUAL_WIDTH_PX;
    options->height_px = size != NULL ? take_number(&rest, '\0') : USUAL_HEIGHT_PX;
    return (options->width_px >= LEAST_SIDE_PX && options->width_px <= MOST_SIDE_PX &&
            options->height_px >= LEAST_SIDE_PX && options->height_px <= MOST_SIDE_PX) ||
           diagnostic_fail(
               diagnostic, (Place){.file = "--size"},
               "expected a size such as 1920x1080, each side from %d to %d, not '%.40s'",
               LEAST_SIDE_PX, MOST_SIDE_PX, size);
}

static bool parse_options(const Arguments *arguments, Diagnostic *diagnostic,
                          ReplayOptions *options) {
    const char *at = arguments_value(arguments, "at");
    const char *size = arguments_value(arguments, "size");
    *options = (ReplayOptions){.at_us = NEVER, .picture = arguments_value(arguments, "screenshot")};
    if (options->picture == NULL && size != NULL) {
        return diagnostic_fail(diagnostic, (Place){.file = "--size"},
                               "this goes only with --screenshot");
    }
    if (options->picture == NULL && at != NULL && arguments_flag(arguments, "scenario")) {
        return diagnostic_fail(diagnostic, (Place){.file = "--at"},
                               "--scenario saves the whole run, so leave this out");
    }
    return (at == NULL || parse_time(at, diagnostic, &options->at_us)) &&
           (options->picture == NULL || parse_picture(size, diagnostic, options));
}

static ExitStatus show(const Arguments *arguments, Playback *playback, ReplayOptions options) {
    const int64_t ended_us = playback->run.replay.ended_us;
    char error[VIEW_ERROR_SIZE];
    /* The end may be given as it is printed, to the millisecond. */
    if (options.at_us != NEVER && options.at_us >= ended_us + MILLISECOND_US) {
        return command_error(arguments, EXIT_BAD_INPUT, "--at is %s, but the run ended at %s",
                             phrase_seconds(options.at_us).text, phrase_seconds(ended_us).text);
    }
    if (!playback_open_view(playback, options.width_px, options.height_px, error)) {
        return command_error(arguments, EXIT_BAD_INPUT, "%s%s", error,
                             options.picture == NULL ? "; --screenshot FILE.png needs no display"
                                                     : "");
    }
    if (!playback_load_run(playback)) {
        return command_error(arguments, EXIT_FAIL,
                             "%s does not lead to the events that it records: it has been changed, "
                             "or comes from another version of railhil",
                             arguments->operands[0]);
    }
    if (options.picture == NULL) {
        playback->status.paused = options.at_us != NEVER;
        playback_seek(playback, options.at_us != NEVER ? options.at_us : 0);
        view_show_latest_incident(playback->view);
        view_run(playback->view);
        return EXIT_PASS;
    }
    playback_seek(playback, options.at_us != NEVER ? options.at_us
                                                   : playback_next_violation_us(playback, -1));
    view_show_latest_incident(playback->view);
    if (!view_save_picture(playback->view, options.picture, error)) {
        return command_error(arguments, command_write_status(errno), "%s", error);
    }
    printf("%s shows the run at %s\n", options.picture, phrase_seconds(playback->run.now_us).text);
    return EXIT_PASS;
}

static ExitStatus run(const Arguments *arguments) {
    Diagnostic diagnostic;
    ReplayOptions options;
    Playback *playback = parse_options(arguments, &diagnostic, &options)
                             ? playback_new(arguments->operands[0], &diagnostic)
                             : NULL;
    if (playback == NULL) {
        return command_refuse(&diagnostic);
    }
    const char *scenario = arguments_value(arguments, "scenario");
    ExitStatus status = scenario == NULL || options.picture != NULL
                            ? show(arguments, playback, options)
                            : EXIT_PASS;
    if (status == EXIT_PASS && scenario != NULL) {
        if (order_log_save(&playback->order_log, &playback->run.replay.scenario, scenario,
                           &diagnostic)) {
            printf("%s repeats the run, with %u of the operator's orders\n", scenario,
                   atomic_load(&playback->order_log.count));
            const uint32_t revision = playback->run.replay.scenario.experiment.layout.revision;
            if (revision != REVISION_LATEST) {
                printf("Run it with --revision %u, under which it was recorded\n", revision);
            }
        } else {
            status = command_refuse(&diagnostic);
        }
    }
    playback_destroy(playback);
    return status;
}

const Command REPLAY_COMMAND = {
    .name = "replay",
    .operands = "EVIDENCE",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Show a recorded run in the window, with a timeline",
    .description = "It needs no devices: controllers that were on the bench give the outputs that "
                   "they gave then.\nPress ? in the window for its keys.",
    .example = "railhil replay run.sqlite --at 95s --screenshot hazard.png",
    .options = OPTIONS,
    .run = run,
};
