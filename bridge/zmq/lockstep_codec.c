#include "bridge/zmq/lockstep_codec.h"

#include <stdlib.h>
#include <string.h>

#include "bridge/zmq/zsocket.h"

static const char *const FLOW_NOUNS[] = {[FLOW_INPUTS] = "input", [FLOW_OUTPUTS] = "output"};

bool lockstep_codec_send(void *socket, json_t *message, bool delimited) {
    char *text = json_dumps(message, JSON_COMPACT);
    const bool sent = text != NULL && (!delimited || zsocket_send_bytes(socket, "", 0, true)) &&
                      zsocket_send_bytes(socket, text, strlen(text), false);
    free(text);
    json_decref(message);
    return sent;
}

bool lockstep_codec_receive(void *socket, json_t **message, Reason *why) {
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    bool received = zsocket_receive(socket, &frame);
    while (received && zmq_msg_more(&frame)) {
        received = zsocket_receive(socket, &frame);
    }
    *message = NULL;
    if (received) {
        json_error_t error;
        *message =
            json_loadb(zmq_msg_data(&frame), zmq_msg_size(&frame), JSON_REJECT_DUPLICATES, &error);
        if (!json_is_object(*message)) {
            reason_set(why, "not a JSON object: %s", *message == NULL ? error.text : "an array");
            json_decref(*message);
            *message = NULL;
        }
    }
    zmq_msg_close(&frame);
    return received;
}

json_t *lockstep_codec_pack_points(const Controller *controller, Flow flow,
                                   const uint16_t *values) {
    json_t *points = json_object();
    const SlotRange slots = flow_slots(controller, flow);
    for (uint32_t slot = slots.first; slot < slots.end; slot++) {
        const PointSpec *point = controller_point(controller, slot);
        if (point_reaches_plant(point)) {
            json_object_set_new(points, point->name, json_integer(values[slot]));
        }
    }
    return points;
}

bool lockstep_codec_unpack_points(json_t *points, const Controller *controller, Flow flow,
                                  uint16_t *values, Reason *why) {
    if (!json_is_object(points)) {
        return reason_set(why, "'%ss' must be an object", FLOW_NOUNS[flow]);
    }
    const SlotRange slots = flow_slots(controller, flow);
    memset(values + slots.first, 0, (slots.end - slots.first) * sizeof *values);
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach(points, name, value) {
        const uint32_t slot = controller_find_slot(controller, name);
        const int64_t number = lockstep_codec_number(points, name);
        if (slot < slots.first || slot >= slots.end) {
            return reason_set(why, "a %s has no %s '%.64s'", controller->type->name,
                              FLOW_NOUNS[flow], name);
        }
        if (number < 0 || number > UINT16_MAX) {
            return reason_set(why, "'%s' must be an integer from 0 to 65535", name);
        }
        values[slot] = slot == controller_heartbeat_slot(controller) ? 0 : (uint16_t)number;
    }
    return true;
}

const char *lockstep_codec_text(const json_t *message, const char *key) {
    const char *text = json_string_value(json_object_get(message, key));
    return text != NULL ? text : "";
}

int64_t lockstep_codec_number(const json_t *message, const char *key) {
    const json_t *member = json_object_get(message, key);
    return json_is_integer(member) ? json_integer_value(member) : -1;
}
