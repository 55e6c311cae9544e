#include "sim/scenario/order_text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sim/base/phrase.h"
#include "sim/condition/names.h"
#include "sim/input/spelling.h"
#include "sim/scenario/loader.h"

#define MAX_ORDER_BYTES 512
#define MAX_SETTINGS 8

// clang-format off
const OrderSyntax ORDER_SYNTAX[ORDER_KIND_COUNT] = {
  [ORDER_INJECT] = {"inject", "FAULT", "a declared fault's id, or TARGET:MODE with any KEY=VALUE settings", 0},
  [ORDER_CLEAR] = {"clear", "FAULT", "ends it, if its chart allows", 0},
  [ORDER_REPAIR] = {"repair", "FAULT", "ends it by maintenance", 0},
  [ORDER_COMMAND] = {"command", "STATION forward|reverse|stop", "sets up a direction, or stops it", ANY_STATION},
  [ORDER_ENTRY] = {"entry", "STATION ASPECT", "sets the station's entry signal", ANY_STATION},
  [ORDER_RESTART] = {"restart", "STATION|CROSSING", "restarts the line block, or one crossing", ANY_STATION | ANY_CROSSING | ANY_LINESIDE},
  [ORDER_RESET] = {"reset", "BLOCK", "sets its axle count to zero", ANY_BLOCK},
  [ORDER_UNSURE] = {"unsure", "BLOCK", "begins a spell in which its detector says INO", ANY_BLOCK},
  [ORDER_SURE] = {"sure", "BLOCK", "ends that spell", ANY_BLOCK},
  [ORDER_ATTEND] = {"attend", "CROSSING", "has it secured by hand for the next train held there", ANY_CROSSING},
  [ORDER_AUTHORISE] = {"authorise", "TRAIN", "lets it go on after an overrun", ANY_TRAIN},
  [ORDER_FORCE] = {"force", "CONTROLLER.POINT VALUE", "overrides a point or field wire", ANY_CONTROLLER},
  [ORDER_UNFORCE] = {"unforce", "CONTROLLER.POINT", "lets it go again", ANY_CONTROLLER},
};
// clang-format on

/* A copy of the line, to be cut into pieces. */
typedef struct {
    Scenario *scenario;
    const Layout *layout;
    Place place;
    Diagnostic *diagnostic;
    char line[MAX_ORDER_BYTES];
} OrderParser;

static Place place_of(const OrderParser *self, const char *piece) {
    Place place = self->place;
    for (const char *at = self->line; at < piece; at++) {
        place.column += ((unsigned char)*at & 0xC0) != 0x80;
    }
    return place;
}

/* Takes spaces, commas and quotes off both ends. Ids hold none of the last two. */
static char *trim(char *piece) {
    static const char *const EDGES = " \t\r\n,\"'";
    piece += strspn(piece, EDGES);
    for (size_t end = strlen(piece); end > 0 && strchr(EDGES, piece[end - 1]) != NULL; end--) {
        piece[end - 1] = '\0';
    }
    return piece;
}

/* Cuts the last word off a trimmed piece; NULL if it is the only one. */
static char *cut_last_word(char *piece) {
    for (size_t at = strlen(piece); at > 0; at--) {
        if (isspace((unsigned char)piece[at - 1]) || piece[at - 1] == ',') {
            piece[at - 1] = '\0';
            return trim(piece + at);
        }
    }
    return NULL;
}

/* TARGET:MODE KEY=VALUE... as the mapping that a scenario would have for it. */
typedef struct {
    Node nodes[2][MAX_SETTINGS + 2];
    Node *pointers[2][MAX_SETTINGS + 2];
    Node map;
} FaultText;

static void put_pair(const OrderParser *parse, FaultText *self, char *key, char *value,
                     bool given_key) {
    const uint32_t at = self->map.count++;
    self->nodes[0][at] = (Node){.text = key, .place = place_of(parse, given_key ? key : value)};
    self->nodes[1][at] = (Node){.text = value, .place = place_of(parse, value)};
    self->pointers[0][at] = &self->nodes[0][at];
    self->pointers[1][at] = &self->nodes[1][at];
}

static bool check_setting(const OrderParser *parse, const FaultText *self, const char *key) {
    static const char *const FILE_ONLY[] = {"id", "target", "mode", "at", "when", "until", "rate"};
    for (size_t i = 0; i < COUNT_OF(FILE_ONLY); i++) {
        if (strcasecmp(key, FILE_ONLY[i]) == 0) {
            return diagnostic_fail(parse->diagnostic, place_of(parse, key),
                                   "'%s' can be given only to a fault under 'faults'", key);
        }
    }
    return (node_get(&self->map, key) == NULL && self->map.count < MAX_SETTINGS) ||
           diagnostic_fail(parse->diagnostic, place_of(parse, key),
                           "'%s' is given twice, or there are too many settings", key);
}

/* Settings are cut off from the right, since a value may hold a space before its unit. */
static bool split_fault(const OrderParser *parse, char *text, FaultText *self) {
    static char target_key[] = "target";
    static char mode_key[] = "mode";
    self->map = (Node){.kind = NODE_MAP,
                       .place = place_of(parse, text),
                       .keys = self->pointers[0],
                       .items = self->pointers[1]};
    char *mode = strchr(text, ':');
    *mode++ = '\0';
    for (char *equals; (equals = strrchr(mode, '=')) != NULL;) {
        *equals = '\0';
        mode = trim(mode);
        char *key = cut_last_word(mode);
        if (key == NULL) {
            return diagnostic_fail(parse->diagnostic, place_of(parse, mode),
                                   "expected TARGET:MODE before the settings");
        }
        if (!check_setting(parse, self, key)) {
            return false;
        }
        put_pair(parse, self, key, trim(equals + 1), true);
    }
    put_pair(parse, self, target_key, trim(text), false);
    put_pair(parse, self, mode_key, trim(mode), false);
    return true;
}

/* The fault with that id. Failing that, if `by_stem`, the only one with settings after that id. */
static uint32_t find_fault(const Layout *layout, const char *id, bool by_stem) {
    const size_t length = strlen(id);
    uint32_t found = NO_INDEX;
    uint32_t stems = 0;
    for (uint32_t fault = 0; fault < layout_faults_in_use(layout); fault++) {
        const char *candidate = layout->faults[fault].id;
        if (strcmp(candidate, id) == 0) {
            return fault;
        }
        if (by_stem && strncmp(candidate, id, length) == 0 && candidate[length] == ' ') {
            found = fault;
            stems++;
        }
    }
    return stems == 1 ? found : NO_INDEX;
}

/* A fault made up on the spot is transient unless it says otherwise, so that it can be cleared. */
static bool make_up_fault(const OrderParser *self, char *text, bool inject, uint32_t *fault) {
    FaultText parts = {0};
    FaultSpec spec;
    FaultPlan plan;
    if (!split_fault(self, text, &parts) ||
        !read_fault(self->layout, &parts.map, self->diagnostic, &spec, &plan)) {
        return false;
    }
    if (spec.chart == CHART_PERSISTENT && node_get(&parts.map, "chart") == NULL) {
        spec.chart = CHART_TRANSIENT;
    }
    Phrase id = {spec.id, sizeof spec.id, strlen(spec.id)};
    for (uint32_t i = parts.map.count - 2; i-- > 0;) {
        phrase_add(&id, " %s=%s", parts.nodes[0][i].text, parts.nodes[1][i].text);
    }
    if (id.length + 1 == id.size) {
        return diagnostic_fail(self->diagnostic, parts.map.place,
                               "this is too long to serve as an id; declare it under 'faults'");
    }
    *fault = find_fault(self->layout, spec.id, !inject);
    if (*fault == NO_INDEX && inject) {
        *fault = scenario_add_fault(self->scenario, &spec, &plan);
    }
    return *fault != NO_INDEX ||
           diagnostic_fail(self->diagnostic, parts.map.place,
                           inject ? "there is no room for another fault such as %s in this run; "
                                    "declare it under 'faults'"
                                  : "%s has not been injected",
                           spec.id);
}

static bool parse_fault(const OrderParser *self, char *text, Order *order) {
    const bool inject = order->kind == ORDER_INJECT;
    if (strchr(text, ':') != NULL) {
        order->subject = find_fault(self->layout, text, !inject);
        return order->subject != NO_INDEX || make_up_fault(self, text, inject, &order->subject);
    }
    if (strchr(text, '.') != NULL) {
        return diagnostic_fail(
            self->diagnostic, place_of(self, text),
            "a target needs its mode after a colon, as in B2.detector:false_clear");
    }
    ScopedIndex named;
    const bool found =
        names_find(self->layout, ANY_FAULT, text, place_of(self, text), self->diagnostic, &named);
    order->subject = named.index;
    return found;
}

static bool parse_value(const OrderParser *self, const char *value, Order *order) {
    const Place place = place_of(self, value);
    if (order->kind == ORDER_FORCE) {
        return names_point_value(layout_point(self->layout, order->subject), value, place,
                                 self->diagnostic, &order->value);
    }
    if (order->kind == ORDER_ENTRY) {
        return diagnostic_choose(self->diagnostic, place, "aspect", value, SHOWN_ASPECT_NAMES,
                                 &order->value);
    }
    const bool known = diagnostic_choose(self->diagnostic, place, "station command", value,
                                         DIRECTION_COMMAND_NAMES + COMMAND_STOP, &order->value);
    order->value += COMMAND_STOP;
    return known;
}

static bool fail_usage(const OrderParser *self, const OrderSyntax *syntax) {
    return diagnostic_fail(self->diagnostic, self->place, "expected '%s %s'", syntax->verb,
                           syntax->operands);
}

static bool parse_operands(const OrderParser *self, char *text, Order *order) {
    const OrderSyntax *syntax = &ORDER_SYNTAX[order->kind];
    const bool takes_value = strchr(syntax->operands, ' ') != NULL;
    const bool takes_point = strchr(syntax->operands, '.') != NULL;
    const char *value = takes_value ? cut_last_word(text) : NULL;
    char *dot = takes_point ? strchr(text, '.') : NULL;
    if ((takes_value && value == NULL) || (takes_point && dot == NULL)) {
        return fail_usage(self, syntax);
    }
    if (dot != NULL) {
        *dot = '\0';
    }
    ScopedIndex named;
    if (!names_find(self->layout, syntax->scopes, trim(text), place_of(self, text),
                    self->diagnostic, &named)) {
        return false;
    }
    order->subject = named.index;
    if (dot != NULL) {
        uint32_t slot = 0;
        if (!names_find_point(self->layout, named.index, trim(dot + 1), place_of(self, dot + 1),
                              self->diagnostic, &slot)) {
            return false;
        }
        order->subject = wire_of(self->layout, named.index, slot);
    }
    return value == NULL || parse_value(self, value, order);
}

bool order_parse(Scenario *scenario, const char *text, Place place, Diagnostic *diagnostic,
                 Order *order) {
    OrderParser parse = {scenario, &scenario->experiment.layout, place, diagnostic, ""};
    if (snprintf(parse.line, sizeof parse.line, "%s", text) >= MAX_ORDER_BYTES) {
        return diagnostic_fail(diagnostic, place, "an order may be %d bytes long at most",
                               MAX_ORDER_BYTES - 1);
    }
    spelling_plain(parse.line);
    char *verb = trim(parse.line);
    char *rest = verb + strcspn(verb, " \t\r\n");
    if (*rest != '\0') {
        *rest++ = '\0';
    }
    rest = trim(rest);
    Suggestion suggestion = suggestion_for(verb);
    for (OrderKind kind = 0; kind < ORDER_KIND_COUNT; kind++) {
        if (strcasecmp(ORDER_SYNTAX[kind].verb, verb) == 0) {
            *order = (Order){.kind = kind};
            if (*rest == '\0') {
                return fail_usage(&parse, &ORDER_SYNTAX[kind]);
            }
            return kind <= ORDER_REPAIR ? parse_fault(&parse, rest, order)
                                        : parse_operands(&parse, rest, order);
        }
        suggestion_offer(&suggestion, ORDER_SYNTAX[kind].verb);
    }
    return suggestion_fail(&suggestion, diagnostic, place, "order");
}
