// poll and select.
//
// As in Linux, each descriptor is looked at on its own, so the results need not hold at any one time. A call
// with a time-out never blocks: to wait and then succeed is the same as to be scheduled later.
#include "io/files.h"

#include <sys/select.h>

enum { kAlwaysReported = POLLERR | POLLHUP | POLLNVAL };

// One descriptor of a call.
struct question {
  struct file* file;  // Held while the call may block.
  int descriptor;
  unsigned short wanted;
  unsigned short answer;
};

// Input may come or end at any time, and output never waits.
static unsigned standard_events(int descriptor) {
  if (descriptor != STDIN_FILENO) {
    __druba_simplified(DRUBA_OUTPUT);
    return kWritable;
  }
  __druba_simplified(DRUBA_INPUT);
  const unsigned choice = __druba_choose(4);
  return (choice & 1 ? kReadable : 0) | (choice & 2 ? POLLHUP : 0);
}

static void ask(struct question* question, int holds) {
  unsigned events = POLLNVAL;
  if (is_standard(question->descriptor)) {
    events = standard_events(question->descriptor);
  } else if (HAS_FILES) {
    begin_files();
    struct file* file = file_of(question->descriptor);
    if (file) events = __druba_events_of(file);
    if (file && (events & question->wanted)) observe(file);
    if (file && holds) {
      file->references++;
      question->file = file;
    }
    __druba_sync_end();
  } else {
    __druba_unsupported("waiting for a descriptor that the program did not make");
  }
  question->answer = (unsigned short)(events & question->wanted);
}

INLINE int may_have_answer(const struct question* question) {
  if (question->descriptor == STDIN_FILENO) return (question->wanted & (kReadable | POLLHUP)) != 0;
  return question->file && (__druba_events_of(question->file) & question->wanted);
}

static void release_all(struct question* questions, size_t count, int waits) {
  begin_files();
  int ready = !waits;
  for (size_t i = 0; i < count && !ready; i++) ready = may_have_answer(&questions[i]);
  await_files(ready);
  for (size_t i = 0; i < count; i++) {
    if (questions[i].file) __druba_drop_file(questions[i].file);
    questions[i].file = NULL;
  }
  __druba_sync_end();
}

// Returns how many have an answer. A negative descriptor is left out.
static int ask_all(struct question* questions, size_t count, int blocks) {
  for (;;) {
    int asked = 0;
    int answered = 0;
    int asks_input = 0;
    for (size_t i = 0; i < count; i++) {
      if (questions[i].descriptor < 0) continue;
      ask(&questions[i], blocks);
      asked++;
      asks_input |= questions[i].descriptor == STDIN_FILENO;
      answered += questions[i].answer != 0;
    }
    if (blocks && asked == 0) {
      await_signal();
    } else if (blocks && HAS_FILES) {
      release_all(questions, count, answered == 0);
    }
    if (answered != 0) return answered;
    if (HAS_DISTURBANCES && (!blocks || asks_input)) __druba_doze();
    if (!blocks || (HAS_DISTURBANCES && __druba_was_disturbed())) return 0;
  }
}

// As a system call, which Linux never restarts after a handler. It gives -1 then.
static int wait_for_answers(struct question* questions, size_t count, int blocks, const sigset_t* mask) {
  int answered;
  if (IS_INTERRUPTED(kCancellationPoint,
                     (set_mask_of_call(mask), answered = ask_all(questions, count, blocks)), kFails))
    return status_with_errno(EINTR);
  return answered;
}

static int poll_all(struct pollfd* entries, nfds_t count, int blocks, const sigset_t* mask) {
  if (count > FD_SETSIZE) __druba_unsupported("a poll of more than 1024 descriptors");
  struct question questions[count + 1];
  for (nfds_t i = 0; i < count; i++) {
    questions[i].file = NULL;
    questions[i].descriptor = entries[i].fd;
    questions[i].wanted =
        questions[i].descriptor < 0 ? 0 : (unsigned short)entries[i].events | kAlwaysReported;
    questions[i].answer = 0;
  }
  const int answered = wait_for_answers(questions, count, blocks, mask);
  for (nfds_t i = 0; i < count; i++) entries[i].revents = (short)questions[i].answer;
  return answered;
}

INLINE int is_valid_wait(const struct timespec* timeout) {
  __druba_note_signal_wait();
  return !timeout || is_valid_duration(timeout);
}

int poll(struct pollfd* entries, nfds_t count, int timeout) {
  return poll_all(entries, count, timeout < 0, NULL);
}

int ppoll(struct pollfd* entries, nfds_t count, const struct timespec* timeout, const sigset_t* mask) {
  return is_valid_wait(timeout) ? poll_all(entries, count, !timeout, mask) : status_with_errno(EINVAL);
}

enum { kSets = 3 };
_Static_assert(kMostDescriptors == 64, "a set of descriptors is one word");

// For the sets of select, in their order.
static const unsigned short kSelected[kSets] = {kReadable | POLLHUP | POLLERR, kWritable | POLLERR, POLLPRI};

INLINE int words_for(int limit) { return (limit + NFDBITS - 1) / NFDBITS; }

static uint64_t read_set(const fd_set* set, int limit) {
  uint64_t members = 0;
  for (int word = 0; set && word < words_for(limit); word++) {
    unsigned long bits = (unsigned long)set->fds_bits[word];
    if (limit < (word + 1) * NFDBITS) bits &= (1UL << limit % NFDBITS) - 1;
    if (bits == 0) continue;
    if (word * NFDBITS >= kMostDescriptors) __druba_unsupported("a descriptor above 63");
    members |= (uint64_t)bits << word * NFDBITS;
  }
  return members;
}

// Linux goes no further than its table of descriptors, which has at least 64 places.
static void write_set(fd_set* set, int limit, uint64_t members) {
  for (int word = 0; set && word < words_for(limit) && word * NFDBITS < kMostDescriptors; word++)
    set->fds_bits[word] = (long)(members >> word * NFDBITS);
}

static int select_all(int limit, fd_set* const sets[kSets], int blocks, const sigset_t* mask) {
  if (limit < 0) return status_with_errno(EINVAL);
  if (limit > FD_SETSIZE) limit = FD_SETSIZE;
  uint64_t members[kSets];
  for (int set = 0; set < kSets; set++) members[set] = read_set(sets[set], limit);
  uint64_t all = members[0] | members[1] | members[2];
  const size_t count = (size_t)__builtin_popcountll(all);
  struct question questions[count + 1];
  for (size_t i = 0; i < count; i++, all &= all - 1) {
    questions[i] = (struct question){.descriptor = __builtin_ctzll(all), .wanted = POLLNVAL};
    for (int set = 0; set < kSets; set++) {
      if (members[set] >> questions[i].descriptor & 1) questions[i].wanted |= kSelected[set];
    }
  }
  if (wait_for_answers(questions, count, blocks, mask) < 0) return -1;
  for (size_t i = 0; i < count; i++) {
    if (questions[i].answer & POLLNVAL) return status_with_errno(EBADF);
    for (int set = 0; set < kSets; set++) {
      if (!(questions[i].answer & kSelected[set])) members[set] &= ~(UINT64_C(1) << questions[i].descriptor);
    }
  }
  int ready = 0;
  for (int set = 0; set < kSets; set++) {
    write_set(sets[set], limit, members[set]);
    ready += __builtin_popcountll(members[set]);
  }
  return ready;
}

int select(int limit, fd_set* readable, fd_set* writable, fd_set* exceptional, struct timeval* timeout) {
  const struct timeval given = timeout ? *timeout : (struct timeval){0, 0};
  if (given.tv_sec < 0 || given.tv_usec < 0) return status_with_errno(EINVAL);
  const int ready = select_all(limit, (fd_set* const[]){readable, writable, exceptional}, !timeout, NULL);
  if (timeout) {
    if (ready != 0) __druba_simplified(DRUBA_SELECT_TIME);
    *timeout = ready == 0 || __druba_choose(2) ? (struct timeval){0, 0} : given;
  }
  return ready;
}

int pselect(int limit, fd_set* readable, fd_set* writable, fd_set* exceptional,
            const struct timespec* timeout, const sigset_t* mask) {
  if (!is_valid_wait(timeout)) return status_with_errno(EINVAL);
  return select_all(limit, (fd_set* const[]){readable, writable, exceptional}, !timeout, mask);
}
