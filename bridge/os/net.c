#include "bridge/os/net.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "sim/base/monotonic.h"

enum { BACKLOG = 64 };

/* Makes a fresh socket useful at one address. Returns 0 or an error number. */
typedef int SocketSetup(int descriptor, const struct addrinfo *at, int64_t deadline_us);

static void enable(int descriptor, int level, int option) {
    const int on = 1;
    setsockopt(descriptor, level, option, &on, sizeof on);
}

static void tune(int descriptor) {
    enable(descriptor, IPPROTO_TCP, TCP_NODELAY);
    enable(descriptor, SOL_SOCKET, SO_KEEPALIVE);
}

/* Calling a closed port of this host can join the socket to itself, which then hears its own
 * requests and keeps the device from listening. */
static bool talks_to_itself(int descriptor) {
    struct sockaddr_storage ends[2] = {0};
    socklen_t sizes[2] = {sizeof ends[0], sizeof ends[1]};
    return getsockname(descriptor, (struct sockaddr *)&ends[0], &sizes[0]) == 0 &&
           getpeername(descriptor, (struct sockaddr *)&ends[1], &sizes[1]) == 0 &&
           memcmp(&ends[0], &ends[1], sizes[0]) == 0;
}

static int attach_caller(int descriptor, const struct addrinfo *at, int64_t deadline_us) {
    tune(descriptor);
    if (connect(descriptor, at->ai_addr, at->ai_addrlen) != 0 && errno != EINPROGRESS) {
        return errno;
    }
    if (!monotonic_await(descriptor, POLLOUT, deadline_us)) {
        return ETIMEDOUT;
    }
    int error = 0;
    socklen_t size = sizeof error;
    getsockopt(descriptor, SOL_SOCKET, SO_ERROR, &error, &size);
    return error == 0 && talks_to_itself(descriptor) ? ECONNREFUSED : error;
}

static int attach_listener(int descriptor, const struct addrinfo *at, int64_t deadline_us) {
    (void)deadline_us;
    const bool bound = bind(descriptor, at->ai_addr, at->ai_addrlen) == 0;
    return bound && listen(descriptor, BACKLOG) == 0 ? 0 : errno;
}

static int open_socket(const TcpAddress *address, SocketSetup *attach, int64_t deadline_us,
                       Reason *why) {
    char service[8];
    snprintf(service, sizeof service, "%u", address->port);
    const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    struct addrinfo *found = NULL;
    const int lookup = getaddrinfo(address->host, service, &hints, &found);
    if (lookup != 0) {
        reason_set(why, "cannot find the host '%s': %s", address->host, gai_strerror(lookup));
        errno = EHOSTUNREACH;
        return -1;
    }
    int descriptor = -1;
    int error = 0;
    for (const struct addrinfo *at = found; at != NULL && descriptor < 0; at = at->ai_next) {
        descriptor = socket(at->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        if (descriptor < 0) {
            error = errno;
            continue;
        }
        enable(descriptor, SOL_SOCKET, SO_REUSEADDR);
        error = attach(descriptor, at, deadline_us);
        if (error != 0) {
            close(descriptor);
            descriptor = -1;
        }
    }
    freeaddrinfo(found);
    if (descriptor < 0) {
        reason_set(why, "%s", strerror(error));
        errno = error;
    }
    return descriptor;
}

int net_connect(const TcpAddress *address, int64_t deadline_us, Reason *why) {
    return open_socket(address, attach_caller, deadline_us, why);
}

int net_listen(const TcpAddress *address, Reason *why) {
    return open_socket(address, attach_listener, NEVER, why);
}

uint16_t net_port(int descriptor) {
    /* The port has the same place in both families. */
    struct sockaddr_in6 address = {0};
    socklen_t size = sizeof address;
    getsockname(descriptor, (struct sockaddr *)&address, &size);
    return ntohs(address.sin6_port);
}

int net_accept(int listener, char peer[BENCH_PEER_SIZE]) {
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    const int descriptor =
        accept4(listener, (struct sockaddr *)&address, &size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    peer[0] = '\0';
    if (descriptor >= 0) {
        tune(descriptor);
        getnameinfo((struct sockaddr *)&address, size, peer, BENCH_PEER_SIZE, NULL, 0,
                    NI_NUMERICHOST);
    }
    return descriptor;
}

/* An IPv4 address comes out as ::ffff:a.b.c.d, which is how an IPv6 listener sees it. */
static bool parse_host(const char *text, struct in6_addr *host) {
    *host = (struct in6_addr){.s6_addr = {[10] = 0xFF, [11] = 0xFF}};
    return inet_pton(AF_INET, text, &host->s6_addr[12]) == 1 ||
           inet_pton(AF_INET6, text, host) == 1;
}

bool net_same_host(const char *a, const char *b) {
    struct in6_addr first;
    struct in6_addr second;
    return parse_host(a, &first) && parse_host(b, &second) &&
           memcmp(first.s6_addr, second.s6_addr, sizeof first.s6_addr) == 0;
}
