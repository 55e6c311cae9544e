#include "sim/report/incident.h"

#include <inttypes.h>
#include <stdlib.h>

#include "sim/wording/narration.h"

enum { MOST_CAUSES = 6, MOST_STEPS = 2 * MOST_CAUSES + FINDING_REPORT_LEAD_UP + INCIDENT_FINDINGS };

typedef struct {
    Event event;
    const Finding *finding; /* or NULL */
    uint32_t order;
} Step;

typedef struct {
    Step steps[MOST_STEPS];
    uint32_t count;
} Steps;

static void add(Steps *self, Event event, const Finding *finding) {
    self->steps[self->count] = (Step){event, finding, self->count};
    self->count++;
}

static bool tells_of(const FindingReport *finding_report, EventKind kind, uint32_t fault) {
    for (uint32_t i = 0; i < finding_report->lead_up_count; i++) {
        if (finding_report->lead_up[i].kind == kind && finding_report->lead_up[i].object == fault) {
            return true;
        }
    }
    return false;
}

/* A fault may have come long before the last events that led up to the finding. */
static void add_cause(Steps *self, const History *history, const FindingReport *finding_report,
                      uint32_t fault) {
    const WaveformLog *log = history_log(history, (Waveform){WAVEFORM_FAULT, fault});
    uint32_t last = waveform_log_at(log, finding_report->finding.found_us);
    last -= last > 0 && log->changes[last].value == FAULT_ABSENT;
    const uint32_t first = last - (last > 0 && log->changes[last - 1].value == FAULT_PRESENT);
    if (log->changes[last].value == FAULT_ABSENT) {
        return;
    }
    if (!tells_of(finding_report, EVENT_FAULT_ON, fault)) {
        add(self, (Event){log->changes[first].at_us, EVENT_FAULT_ON, .object = fault}, NULL);
    }
    if (log->changes[last].value == FAULT_IN_EFFECT &&
        !tells_of(finding_report, EVENT_FAULT_ACTIVATED, fault)) {
        add(self, (Event){log->changes[last].at_us, EVENT_FAULT_ACTIVATED, .object = fault}, NULL);
    }
}

static int compare_steps(const void *a, const void *b) {
    const Step *one = a;
    const Step *other = b;
    if (one->event.at_us != other->event.at_us) {
        return one->event.at_us < other->event.at_us ? -1 : 1;
    }
    return one->order < other->order ? -1 : 1;
}

static Steps steps_of(const ObservedRun *observed, const Incident *incident) {
    const FindingReport *finding_report = &incident->findings[incident->count - 1];
    Steps self = {0};
    for (uint32_t i = 0; i < finding_report->ranked.count && i < MOST_CAUSES; i++) {
        add_cause(&self, &observed->history, finding_report, finding_report->ranked.items[i]);
    }
    for (uint32_t i = 0; i < finding_report->lead_up_count; i++) {
        add(&self, finding_report->lead_up[i], NULL);
    }
    for (uint32_t i = 0; i < incident->count; i++) {
        const Finding *finding = &incident->findings[i].finding;
        add(&self, (Event){.at_us = finding->at_us}, finding);
    }
    qsort(self.steps, self.count, sizeof(Step), compare_steps);
    return self;
}

static void draw_steps(FILE *out, const ObservedRun *observed, const Incident *incident) {
    const Experiment *experiment = &observed_run_scenario(observed)->experiment;
    const Steps steps = steps_of(observed, incident);
    fputs("<h4>From fault to hazard</h4><ol class=\"chain\">", out);
    for (const Step *step = steps.steps; step < steps.steps + steps.count; step++) {
        char text[SENTENCE_SIZE];
        Phrase phrase = phrase_in(text, sizeof text);
        const char *class =
            step->finding != NULL ? "hazard" : (event_is_railway(&step->event) ? "" : "cause");
        if (step->finding != NULL) {
            phrase_add(&phrase, "%s is violated",
                       rulebook_id(&experiment->rulebook, step->finding->rule));
        } else {
            narrate_event(&phrase, &experiment->layout, &step->event);
        }
        markup(out, "<li class=\"%s\"><time>%.3f s</time><span>%s</span></li>", class,
               seconds_of(step->event.at_us), text);
    }
    fputs("</ol>\n", out);
}

static void draw_finding(FILE *out, const ObservedRun *observed,
                         const FindingReport *finding_report, int64_t id, Sql *sql) {
    const Scenario *scenario = observed_run_scenario(observed);
    const uint32_t rule = finding_report->finding.rule;
    char recorded[SENTENCE_SIZE];
    fputs("<dt>", out);
    if (sql != NULL) {
        sql_words(sql, recorded, sizeof recorded, "SELECT sentence FROM findings WHERE id = %lld",
                  (long long)id);
        markup(out, "<span class=\"faint\">%" PRId64 "</span> ", id);
    }
    markup(out, "<code>%s</code>", rulebook_id(&scenario->experiment.rulebook, rule));
    if (sql != NULL &&
        sql_number(sql, "SELECT doubtful FROM findings WHERE id = %lld", (long long)id)) {
        fputs(" <span class=\"tag warn\">doubtful</span>", out);
    } else if (sql != NULL && observed_run_excuses(observed, id, rule)) {
        fputs(" <span class=\"tag warn\">expected</span>", out);
    }
    markup(out, "</dt><dd>%s</dd>", sql != NULL ? recorded : finding_report->sentence);
}

void incident_draw(FILE *out, const ObservedRun *observed, const Incident *incident, Sql *sql) {
    const Plot plot = plot_of(out, observed, incident);
    fputs("<dl class=\"findings\">", out);
    for (uint32_t i = 0; i < incident->count; i++) {
        draw_finding(out, observed, &incident->findings[i], incident->ids[i], sql);
    }
    fputs("</dl>\n", out);
    draw_steps(out, observed, incident);
    fputs("<figure>", out);
    plot_distance(&plot);
    plot_timing(&plot);
    fputs("</figure>\n", out);
}

void incident_legend(FILE *out) {
    fputs("<p class=\"legend\"><span><i class=\"train\"></i>train, front to rear</span>", out);
    for (uint32_t aspect = ASPECT_S0; aspect < ASPECT_S6; aspect++) {
        markup(out, "<span><i class=\"%s\"></i>%s %s</span>", plot_aspect_class(aspect),
               ASPECT_NAMES[aspect], aspect_image((uint16_t)aspect));
    }
    fputs("<span><i class=\"odd\"></i>S6, or doubtful</span><span><i class=\"down\"></i>barriers "
          "down</span>"
          "<span><i class=\"moving\"></i>barriers between</span><span><i class=\"mark\"></i>a "
          "violation begins</span></p>\n",
          out);
}
