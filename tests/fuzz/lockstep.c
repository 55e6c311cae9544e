/* A lock-step controller's answer to a scan, on loopback. Its first '@' stands for the step. */
#include "bridge/zmq/lockstep.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bridge/zmq/lockstep_codec.h"
#include "bridge/zmq/zsocket.h"
#include "sim/base/monotonic.h"
#include "tests/fuzz/fuzz.h"

enum { SESSION = 7, NOW_US = 1000, MOST_BYTES = 4096 };

typedef struct {
    Bench bench;
    ZSocket peer;
    Lockstep *engine;
    long step;
} Pair;

static void drop_questions(Pair *self) {
    json_t *question = NULL;
    Reason why;
    while (lockstep_codec_receive(self->peer.socket, &question, &why)) {
        json_decref(question);
    }
}

static void meet(Pair *self) {
    static const char TEXT[] =
        "{format: 1, devices: [{name: a, controls: [B2, West, X1], zmq: 'tcp://127.0.0.1:1'}]}";
    Reason why;
    REQUIRE(fuzz_load_bench(&self->bench, TEXT, strlen(TEXT)));
    REQUIRE(zsocket_open(&self->peer, ZMQ_DEALER, &(ZmqAddress){.endpoint = "tcp://127.0.0.1:*"},
                         true, &why));
    zsocket_endpoint(&self->peer, self->bench.devices[0].zmq.endpoint);
    self->engine = lockstep_open(&self->bench, 0, fuzz_layout(), &why);
    REQUIRE(self->engine != NULL);
    bool answered = false;
    while (lockstep_greet(self->engine, SESSION) != NULL) {
        if (zsocket_await(self->peer.socket, monotonic_us() + MILLISECOND_US, -1) && !answered) {
            answered = lockstep_codec_send(
                self->peer.socket,
                json_pack("{si si}", "version", LOCKSTEP_VERSION, "session", SESSION), true);
        }
    }
}

static void scan(Pair *self, const Controller *controller, const uint8_t *bytes, size_t size) {
    char answer[MOST_BYTES + 32];
    const uint8_t *mark = memchr(bytes, '@', size);
    size_t length = mark != NULL ? (size_t)(mark - bytes) : size;
    memcpy(answer, bytes, length);
    self->step++;
    if (mark != NULL) {
        const size_t rest = size - length - 1;
        length += (size_t)sprintf(answer + length, "%ld", self->step);
        memcpy(answer + length, mark + 1, rest);
        length += rest;
    }
    REQUIRE(zsocket_send_bytes(self->peer.socket, answer, length, false));

    const uint16_t in[BLOCK_SLOT_COUNT] = {0};
    uint16_t out[BLOCK_SLOT_COUNT] = {0};
    int64_t wake_us = 0;
    Reason why = {""};
    const bool accepted =
        lockstep_scan(self->engine, controller->number, in, out, NOW_US, &wake_us, MINUTE_US, &why);
    REQUIRE(accepted ? wake_us > NOW_US : why.text[0] != '\0');
    for (uint32_t slot = 0; slot < BLOCK_SLOT_COUNT; slot++) {
        REQUIRE(out[slot] == 0 || controller_is_output(controller, slot));
    }
    REQUIRE(zsocket_await(self->peer.socket, monotonic_us() + MINUTE_US, -1));
    drop_questions(self);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static Pair pair;
    if (pair.engine == NULL) {
        meet(&pair);
        drop_questions(&pair);
    }
    const BenchDevice *device = &pair.bench.devices[0];
    for (uint32_t i = 0; size <= MOST_BYTES && i < device->controller_count; i++) {
        scan(&pair, &device->controllers[i], bytes, size);
    }
    return 0;
}
