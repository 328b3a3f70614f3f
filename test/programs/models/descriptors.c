// Pipes, eventfds and socket pairs, and the calls that wait for them.
// run: safe -DCASE=pipes
// run: safe -DCASE=pipes -m32
// run: safe -DCASE=full_pipe
// run: safe -DCASE=copies
// run: safe -DCASE=counters
// run: safe -DCASE=streams
// run: safe -DCASE=messages
// run: safe -DCASE=selecting
// run: safe -DCASE=selecting -m32
// run: safe -DCASE=watching
// run: safe -DCASE=edges
// run: assertion -DCASE=broken_pipe
// run: assertion -DCASE=broken_pipe_unblocked
// run: memory -DCASE=short_buffer
// run: unknown -DCASE=redirected_output
// run: unknown -DCASE=full_socket
#define _GNU_SOURCE
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/select.h>
#include <sys/socket.h>
#include <unistd.h>

#define FAILS(call, error) assert((call) == -1 && errno == (error))
int ends[2];
char text[8];

int events_of(int descriptor) {
  struct pollfd entry = {descriptor, POLLIN | POLLOUT | POLLRDHUP, -1};
  assert(poll(&entry, 1, 0) == (entry.revents != 0));
  return entry.revents;
}

void pipes(void) {
  FAILS(pipe2(ends, O_APPEND), EINVAL);
  assert(pipe2(ends, O_NONBLOCK) == 0 && events_of(ends[0]) == 0 && events_of(ends[1]) == POLLOUT);
  FAILS(read(ends[0], text, 1), EAGAIN);
  FAILS(read(ends[1], text, 1), EBADF);
  FAILS(write(ends[0], text, 1), EBADF);
  FAILS(send(ends[1], text, 1, 0), ENOTSOCK);
  assert(read(ends[0], text, 0) == 0 && write(ends[1], "", 0) == 0 && events_of(ends[0]) == 0);
  assert(write(ends[1], "abc", 3) == 3 && write(ends[1], "de", 2) == 2 && events_of(ends[0]) == POLLIN);
  assert(read(ends[0], text, 2) == 2 && read(ends[0], text + 2, 6) == 3 && !strcmp(text, "abcde"));
  int *sent = malloc(sizeof *sent), *received;
  *sent = 7;
  assert(write(ends[1], "x", 1) == 1 && write(ends[1], &sent, sizeof sent) == sizeof sent);
  sent = 0;
  assert(close(ends[1]) == 0 && events_of(ends[0]) == (POLLIN | POLLHUP) && events_of(ends[1]) == POLLNVAL);
  assert(read(ends[0], text, 1) == 1 && read(ends[0], &received, sizeof received) > 0 && *received == 7);
  assert(read(ends[0], text, 1) == 0 && events_of(ends[0]) == POLLHUP && events_of(-1) == 0);
  FAILS(close(ends[1]), EBADF);
  signal(SIGPIPE, SIG_IGN);
  assert(pipe(ends) == 0 && close(ends[0]) == 0 && events_of(ends[1]) == (POLLOUT | POLLERR));
  FAILS(write(ends[1], "a", 1), EPIPE);
}

void full_pipe(void) {
  char page[4096] = {0};
  pipe2(ends, O_NONBLOCK);
  for (int i = 0; i < 16; i++) assert(write(ends[1], page, 2052) == 2052);
  assert(events_of(ends[1]) == 0 && write(ends[1], page, 2044) == 2044);
  FAILS(write(ends[1], page, 1), EAGAIN);
  assert(read(ends[0], page, 2048) == 2048 && events_of(ends[1]) == 0);
  assert(read(ends[0], page, 4) == 4 && events_of(ends[1]) == POLLOUT);
}

void copies(void) {
  pipe2(ends, O_CLOEXEC);
  const int copy = dup(ends[1]);
  assert(fcntl(ends[1], F_GETFD) == FD_CLOEXEC && fcntl(copy, F_GETFD) == 0 && fcntl(copy, F_GETFL) == O_WRONLY);
  assert(fcntl(copy, F_SETFL, O_NONBLOCK) == 0 && fcntl(ends[1], F_GETFL) == (O_WRONLY | O_NONBLOCK));
  assert(fcntl(ends[0], F_GETFL) == O_RDONLY && fcntl(copy, F_DUPFD_CLOEXEC, 40) == 40 && close(40) == 0);
  assert(close(ends[1]) == 0 && events_of(ends[0]) == 0 && dup(copy) == ends[1] && dup2(copy, copy) == copy);
  FAILS(dup3(copy, copy, 0), EINVAL);
  FAILS(dup2(41, copy), EBADF);
  assert(dup2(ends[0], copy) == copy && dup3(copy, ends[1], O_CLOEXEC) == ends[1] && events_of(copy) == POLLHUP);
}

void counters(void) {
  eventfd_t value;
  const int counter = eventfd(2, EFD_NONBLOCK), semaphore = eventfd(2, EFD_SEMAPHORE);
  assert(eventfd_write(counter, 3) == 0 && events_of(counter) == (POLLIN | POLLOUT));
  FAILS(read(counter, text, 7), EINVAL);
  assert(eventfd_read(counter, &value) == 0 && value == 5 && events_of(counter) == POLLOUT);
  FAILS(eventfd_read(counter, &value), EAGAIN);
  FAILS(eventfd_write(counter, -1), EINVAL);
  assert(eventfd_write(counter, -2) == 0 && events_of(counter) == POLLIN);
  FAILS(eventfd_write(counter, 1), EAGAIN);
  assert(read(semaphore, &value, 8) == 8 && value == 1 && (events_of(semaphore) & POLLIN));
}

void streams(void) {
  assert(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 && events_of(ends[0]) == POLLOUT);
  FAILS(recv(ends[0], text, 1, MSG_DONTWAIT), EAGAIN);
  assert(read(ends[0], text, 0) == 0 && write(ends[1], "ab", 2) == 2 && send(ends[1], "c", 1, 0) == 1);
  assert(recv(ends[0], text, 1, MSG_PEEK) == 1 && read(ends[0], text, 8) == 3 && !strcmp(text, "abc"));
  assert(shutdown(ends[1], SHUT_WR) == 0 && events_of(ends[0]) == (POLLIN | POLLOUT | POLLRDHUP));
  FAILS(send(ends[1], "a", 1, MSG_NOSIGNAL), EPIPE);
  assert(read(ends[0], text, 1) == 0 && write(ends[0], "a", 1) == 1 && close(ends[1]) == 0);
  assert(events_of(ends[0]) == (POLLIN | POLLOUT | POLLRDHUP | POLLHUP | POLLERR));
  FAILS(read(ends[0], text, 1), ECONNRESET);
  assert(read(ends[0], text, 1) == 0);
}

void messages(void) {
  for (int is_datagram = 0; is_datagram < 2; is_datagram++) {
    socketpair(AF_UNIX, (is_datagram ? SOCK_DGRAM : SOCK_SEQPACKET) | SOCK_NONBLOCK, 0, ends);
    assert(write(ends[1], "abc", 3) == 3 && write(ends[1], "", 0) == 0 && write(ends[1], "d", 1) == 1);
    assert(read(ends[0], text, 2) == 2 && read(ends[0], text, 8) == 0 && read(ends[0], text, 8) == 1);
    close(ends[1]);
    assert(read(ends[0], text, 1) == -is_datagram);
  }
}

void selecting(void) {
  fd_set in, out;
  struct timeval timeout = {0, 1};
  pipe(ends);
  const int high = dup2(ends[0], 40);
  FD_ZERO(&in);
  FD_SET(high, &in);
  assert(select(high + 1, &in, 0, 0, &timeout) == 0 && !FD_ISSET(high, &in) && timeout.tv_usec == 0);
  write(ends[1], "a", 1);
  FD_SET(high, &in);
  FD_SET(ends[1], &in);
  out = in;
  assert(select(FD_SETSIZE, &in, &out, 0, 0) == 2 && FD_ISSET(high, &in) && FD_ISSET(ends[1], &out));
  assert(!FD_ISSET(high, &out) && !FD_ISSET(ends[1], &in));
  close(high);
  assert(pselect(high, &in, 0, 0, &(struct timespec){0, 0}, 0) == 0 && poll(0, 0, 1) == 0);
  FD_SET(high, &in);
  FAILS(select(high + 1, &in, 0, 0, 0), EBADF);
}

int watch(int set, int operation, int descriptor, unsigned events) {
  return epoll_ctl(set, operation, descriptor, &(struct epoll_event){events, {.fd = descriptor}});
}

int next_ready(int set) {
  struct epoll_event event;
  return epoll_wait(set, &event, 1, 0) == 1 ? event.data.fd : -1;
}

void watching(void) {
  const int set = epoll_create1(0), a = eventfd(0, 0), b = eventfd(0, 0);
  FAILS(epoll_create(0), EINVAL);
  FAILS(watch(set, EPOLL_CTL_MOD, a, EPOLLIN), ENOENT);
  FAILS(watch(a, EPOLL_CTL_ADD, b, EPOLLIN), EINVAL);
  FAILS(read(set, text, 8), EINVAL);
  assert(watch(set, EPOLL_CTL_ADD, a, EPOLLIN) == 0 && watch(set, EPOLL_CTL_ADD, b, EPOLLIN) == 0);
  FAILS(watch(set, EPOLL_CTL_ADD, a, EPOLLIN), EEXIST);
  assert(next_ready(set) == -1 && events_of(set) == 0);
  eventfd_write(b, 1), eventfd_write(a, 1);
  assert(events_of(set) == POLLIN && next_ready(set) == b && next_ready(set) == a && next_ready(set) == b);
  const int copy = dup(b);
  assert(epoll_ctl(set, EPOLL_CTL_DEL, a, 0) == 0 && close(b) == 0 && next_ready(set) == b);
  assert(close(copy) == 0 && next_ready(set) == -1);
}

void edges(void) {
  const int set = epoll_create(1);
  pipe(ends);
  write(ends[1], "ab", 2);
  watch(set, EPOLL_CTL_ADD, ends[0], EPOLLIN | EPOLLET);
  assert(next_ready(set) == ends[0] && read(ends[0], text, 1) == 1 && next_ready(set) == -1);
  assert(write(ends[1], "c", 1) == 1 && next_ready(set) == ends[0]);
  watch(set, EPOLL_CTL_MOD, ends[0], EPOLLIN | EPOLLONESHOT);
  assert(next_ready(set) == ends[0] && close(ends[1]) == 0 && next_ready(set) == -1);
  watch(set, EPOLL_CTL_MOD, ends[0], 0);
  struct epoll_event events[2];
  assert(epoll_wait(set, events, 2, -1) == 1 && events[0].events == EPOLLHUP);
}

void broken_pipe(void) {
  pipe(ends);
  close(ends[0]);
  write(ends[1], "a", 1);
}

void broken_pipe_unblocked(void) {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, 0);
  broken_pipe();
  if (errno == EPIPE) pthread_sigmask(SIG_UNBLOCK, &all, 0);
}

void short_buffer(void) {
  pipe(ends);
  write(ends[1], "123456789", 9);
  read(ends[0], text, 9);
}

void redirected_output(void) {
  pipe(ends);
  dup2(ends[1], STDOUT_FILENO);
}

void full_socket(void) {
  socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
  for (;;) write(ends[0], text, 8);
}

int main(void) { CASE(); }
