/* What a device replies to railhil's Modbus client, on loopback. The first byte chooses TCP or RTU
 * frames (bit 0), whether the checksum is mended (bit 1), and the request (bits 2 and 3). */
#include <poll.h>
#include <pthread.h>
#include <string.h>
#include <sys/socket.h>

#include "bridge/modbus/client.h"
#include "bridge/modbus/frame.h"
#include "bridge/os/net.h"
#include "sim/base/monotonic.h"
#include "tests/fuzz/fuzz.h"

typedef struct {
    int listener;
    int connection;
    uint8_t reply[2 * FRAME_MAX];
    size_t size;
} Peer;

static void *reply_once(void *context) {
    Peer *self = context;
    char address[BENCH_PEER_SIZE];
    REQUIRE(monotonic_await(self->listener, POLLIN, NEVER));
    self->connection = net_accept(self->listener, address);
    REQUIRE(self->connection >= 0 && monotonic_await(self->connection, POLLIN, NEVER));
    send(self->connection, self->reply, self->size, MSG_NOSIGNAL);
    shutdown(self->connection, SHUT_WR);
    return NULL;
}

static bool ask(ModbusClient *client, const BenchDevice *device, uint32_t request,
                ModbusImage *image) {
    const ModbusSpan registers = {TABLE_HOLDING, 0, 2};
    RequestError error;
    switch (request) {
    case 0:
        return client_read(client, device, registers, image, &error);
    case 1:
        return client_read(client, device, (ModbusSpan){TABLE_DISCRETE, 65527, 9}, image, &error);
    case 2:
        return client_write(client, device, registers, image, &error);
    default:
        return client_write_read(client, device, registers, image, registers, image, &error);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
    static ModbusImage image;
    static Peer peer = {.listener = -1};
    if (size < 1 || size > sizeof peer.reply) {
        return 0;
    }
    BenchDevice device = bench_device_defaults();
    device.tcp = (TcpAddress){.host = "127.0.0.1"};
    Reason why;
    peer.listener = peer.listener < 0 ? net_listen(&device.tcp, &why) : peer.listener;
    REQUIRE(peer.listener >= 0);
    const bool rtu = bytes[0] & 1;
    device.tcp.port = net_port(peer.listener);
    device.transport = rtu ? TRANSPORT_RTU_OVER_TCP : TRANSPORT_TCP;
    device.timeout_us = MINUTE_US;
    peer.size = size - 1;
    memcpy(peer.reply, bytes + 1, peer.size);
    if (bytes[0] & 2) {
        fuzz_mend_checksum(peer.reply, peer.size);
    }

    pthread_t thread;
    ModbusClient *client = client_new();
    REQUIRE(pthread_create(&thread, NULL, reply_once, &peer) == 0);
    image.holding[0] = 0;
    const bool accepted = ask(client, &device, bytes[0] >> 2 & 3, &image);
    pthread_join(thread, NULL);
    fuzz_hang_up(peer.connection);
    client_destroy(client);
    const uint8_t *unit = peer.reply + (rtu ? 0 : MBAP_SIZE - 1);
    REQUIRE(accepted ? unit[0] == device.unit && unit[1] < EXCEPTION_FLAG : image.holding[0] == 0);
    return 0;
}
