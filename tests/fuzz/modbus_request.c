/* What a peer sends to railhil's Modbus server, on loopback. The first byte chooses TCP or RTU
 * frames (bit 0), and whether the checksum is mended (bit 1). No request may change an input. */
#include <string.h>
#include <sys/socket.h>

#include "bridge/modbus/server.h"
#include "bridge/os/net.h"
#include "sim/base/monotonic.h"
#include "tests/fuzz/fuzz.h"

enum { MOST_BYTES = 4 * FRAME_MAX };

typedef struct {
    Bench bench;
    EndpointGroup group;
    ModbusServer *server;
} Listener;

static void check_request(void *owner, uint32_t member, const ModbusRequest *request) {
    const Listener *self = owner;
    REQUIRE(request->exception == 0);
    REQUIRE(request->write.count == 0 ||
            !pointmap_touches(endpoint_group_device(&self->group, member), FLOW_INPUTS,
                              request->write));
}

static void listen_anywhere(Listener *self, TransportKind transport) {
    static const char TEXT[] =
        "{format: 1, devices: [{name: plc, controls: B2, role: server, tcp: localhost, points: {"
        "B2.detector: holding 0, B2.next_aspect: input 0, B2.run: discrete 0,"
        "B2.aspect_forward: holding 1, B2.heartbeat: coil 65535, B2.report: holding 65535}}]}";
    Reason why;
    REQUIRE(fuzz_load_bench(&self->bench, TEXT, strlen(TEXT)));
    self->bench.devices[0].transport = transport;
    self->bench.devices[0].tcp.port = 0;
    REQUIRE(endpoint_group_gather(&self->group, &self->bench, 0));
    self->server =
        server_new(&self->group, FLOW_INPUTS, (ServerHooks){self, check_request, NULL}, &why);
    REQUIRE(self->server != NULL);
    self->bench.devices[0].tcp.port = server_port(self->server);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static Listener listeners[2];
    if (size < 2 || size > MOST_BYTES) {
        return 0;
    }
    Listener *self = &listeners[bytes[0] & 1];
    if (self->server == NULL) {
        listen_anywhere(self, bytes[0] & 1 ? TRANSPORT_RTU_OVER_TCP : TRANSPORT_TCP);
    }
    uint8_t stream[MOST_BYTES];
    memcpy(stream, bytes + 1, --size);
    if (bytes[0] & 2) {
        fuzz_mend_checksum(stream, size);
    }
    Reason why;
    const int peer = net_connect(&self->bench.devices[0].tcp, monotonic_us() + MINUTE_US, &why);
    REQUIRE(peer >= 0 && send(peer, stream, size, MSG_NOSIGNAL) == (ssize_t)size);
    /* One turn admits the peer, and each further one reads at least a frame's worth. */
    for (size_t turn = 0; turn < 2 + size / FRAME_MAX; turn++) {
        server_serve(self->server, 0, -1);
    }
    fuzz_hang_up(peer);
    server_serve(self->server, 0, -1);
    return 0;
}
