/* A ZeroMQ message between the engine and the bridge. One that is accepted must encode to the same
 * bytes, and one that is refused must change no value. */
#include "bridge/link/message.h"

#include <string.h>

#include "tests/fuzz/fuzz.h"

enum { WIRES = 6 * BLOCK_SLOT_COUNT, MOST_BYTES = 2048, REASON_AT = 6 };

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static const char TEXT[] = "{format: 1, devices: [{name: a, controls: B2, tcp: localhost},"
                               "{name: b, controls: [West, X1], tcp: localhost, unit: 2}]}";
    static const uint16_t UNCHANGED[WIRES];
    static Bench bench;
    REQUIRE(bench.device_count > 0 || fuzz_load_bench(&bench, TEXT, strlen(TEXT)));
    uint16_t values[WIRES] = {0};
    BridgeMessage message;
    if (!message_decode(&message, &bench, values, bytes, size)) {
        REQUIRE(memcmp(values, UNCHANGED, sizeof values) == 0);
    } else if (strlen(message.reason.text) == bytes[REASON_AT]) {
        uint8_t again[MOST_BYTES];
        REQUIRE(message_encode(&message, &bench, values, again, sizeof again) == size);
        REQUIRE(memcmp(again, bytes, size) == 0);
    }
    return 0;
}
