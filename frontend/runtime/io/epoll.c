// epoll. As in Linux, an event queues the watches on its file, and a wait reports those in the queue that are
// still ready. One that is level-triggered then joins the queue again.
#include "io/chunks.h"

#include <limits.h>
#include <sys/epoll.h>

// The watches of all sets are in one list, in which the queued ones stand in the order of their queue.
struct watch {
  struct watch* next;
  struct file* set;
  struct file* file;
  uint64_t data;
  int descriptor;
  unsigned events;
  _Bool is_queued;
};

#define MODES (EPOLLET | EPOLLONESHOT | EPOLLWAKEUP)

INLINE void append_watches(struct watch* first) {
  struct watch** link = &__druba_descriptors.watches;
  while (*link) link = &(*link)->next;
  *link = first;
}

// Moves the watch at `link` to the end of another list, and returns that list's new end.
INLINE struct watch** move_watch(struct watch** link, struct watch** end) {
  struct watch* watch = *end = *link;
  *link = watch->next;
  watch->next = NULL;
  return &watch->next;
}

INLINE void remove_watch(struct watch** link) {
  struct watch* watch = *link;
  *link = watch->next;
  __druba_free(watch);
}

INLINE unsigned ready_events(const struct watch* watch) {
  return __druba_events_of(watch->file) & watch->events;
}

void __druba_wake_watches(const struct file* file, unsigned events) {
  struct watch* woken = NULL;
  struct watch** end = &woken;
  for (struct watch** link = &__druba_descriptors.watches; *link;) {
    struct watch* watch = *link;
    if (watch->file == file && !watch->is_queued && (watch->events & events)) {
      watch->is_queued = 1;
      end = move_watch(link, end);
    } else {
      link = &watch->next;
    }
  }
  append_watches(woken);
}

void __druba_forget_watches(const struct file* file) {
  for (struct watch** link = &__druba_descriptors.watches; *link;) {
    if ((*link)->file == file || (*link)->set == file) {
      remove_watch(link);
    } else {
      link = &(*link)->next;
    }
  }
}

unsigned __druba_epoll_events(const struct file* set) {
  for (const struct watch* watch = __druba_descriptors.watches; watch; watch = watch->next) {
    if (watch->set == set && watch->is_queued && ready_events(watch)) return kReadable;
  }
  return 0;
}

static int make_set(int flags) {
  if (flags & ~EPOLL_CLOEXEC) return status_with_errno(EINVAL);
  begin_files();
  const int descriptor = __druba_open_file(kEpoll, flags);
  __druba_sync_end();
  return descriptor;
}

int epoll_create(int size) { return size <= 0 ? status_with_errno(EINVAL) : make_set(0); }

int epoll_create1(int flags) { return make_set(flags); }

static int change(struct file* set, int operation, int descriptor, unsigned events, uint64_t data) {
  struct file* file = file_of(descriptor);
  if (!set || !file) return EBADF;
  if (set->kind != kEpoll || file == set || operation < EPOLL_CTL_ADD || operation > EPOLL_CTL_MOD)
    return EINVAL;
  if (file->kind == kEpoll) __druba_unsupported("an epoll set inside another");
  struct watch** link = &__druba_descriptors.watches;
  while (*link && ((*link)->set != set || (*link)->file != file || (*link)->descriptor != descriptor))
    link = &(*link)->next;
  if (operation == EPOLL_CTL_ADD ? *link != NULL : !*link) return *link ? EEXIST : ENOENT;
  if (operation == EPOLL_CTL_DEL) {
    remove_watch(link);
    return 0;
  }
  if (!*link) *link = __druba_allocate(sizeof(struct watch), 1);
  struct watch* watch = *link;
  watch->set = set;
  watch->file = file;
  watch->descriptor = descriptor;
  watch->events = events | EPOLLERR | EPOLLHUP;
  watch->data = data;
  __druba_release(set);
  if (!watch->is_queued && ready_events(watch)) {
    watch->is_queued = 1;
    struct watch* moved;
    move_watch(link, &moved);
    append_watches(moved);
  }
  return 0;
}

int epoll_ctl(int set, int operation, int descriptor, struct epoll_event* event) {
  if (is_standard(set) || is_standard(descriptor)) __druba_unsupported("epoll on a standard descriptor");
  const unsigned events = operation != EPOLL_CTL_DEL ? event->events : 0;
  const uint64_t data = operation != EPOLL_CTL_DEL ? event->data.u64 : 0;
  if (events & EPOLLEXCLUSIVE) __druba_unsupported("EPOLLEXCLUSIVE");
  begin_files();
  const int error = change(file_of(set), operation, descriptor, events, data);
  __druba_sync_end();
  return status_with_errno(error);
}

// Unlike an epoll_event, it keeps a pointer in its data aligned.
struct report {
  uint64_t data;
  unsigned events;
};

static int collect(const struct file* set, struct report* reports, int most) {
  int count = 0;
  struct watch* again = NULL;
  struct watch** end = &again;
  for (struct watch** link = &__druba_descriptors.watches; *link && count < most;) {
    struct watch* watch = *link;
    if (watch->set == set && watch->is_queued) {
      const unsigned events = ready_events(watch);
      watch->is_queued = events != 0 && !(watch->events & (EPOLLET | EPOLLONESHOT));
      if (events != 0) {
        observe(watch->file);
        reports[count].data = watch->data;
        reports[count++].events = events;
        if (watch->events & EPOLLONESHOT) watch->events &= MODES;
      }
    }
    if (watch->set == set && watch->is_queued) {
      end = move_watch(link, end);
    } else {
      link = &watch->next;
    }
  }
  append_watches(again);
  if (count != 0) observe(set);
  return count;
}

static int try_to_collect(int descriptor, struct epoll_event* events, int most, int timeout) {
  if (most <= 0 || most > INT_MAX / (int)sizeof *events || is_standard(descriptor))
    return status_with_errno(EINVAL);
  __druba_simplified(DRUBA_EPOLL_ORDER);
  begin_files();
  struct file* set = file_of(descriptor);
  const int error = !set ? EBADF : set->kind != kEpoll ? EINVAL : 0;
  if (error == 0) set->references++;
  __druba_sync_end();
  if (error != 0) return status_with_errno(error);

  // A descriptor that was closed may still be watched, so there can be more watches than descriptors.
  begin_files();
  if (timeout < 0) await_files(__druba_epoll_events(set) != 0);
  size_t watches = 0;
  for (const struct watch* watch = __druba_descriptors.watches; watch; watch = watch->next) watches++;
  struct report reports[lesser(watches, (size_t)most) + 1];
  const int count = collect(set, reports, most);
  __druba_drop_file(set);
  __druba_sync_end();
  for (int i = 0; i < count; i++) {
    events[i].events = reports[i].events;
    events[i].data.u64 = reports[i].data;
  }
  if (HAS_DISTURBANCES && count == 0 && timeout > 0) __druba_doze();
  return count;
}

// Linux never restarts it after a handler.
static int wait_for_events(int set, struct epoll_event* events, int most, int timeout, const sigset_t* mask) {
  int count;
  if (IS_INTERRUPTED(kCancellationPoint,
                     (set_mask_of_call(mask), count = try_to_collect(set, events, most, timeout)), kFails))
    return status_with_errno(EINTR);
  return count;
}

int epoll_wait(int set, struct epoll_event* events, int most, int timeout) {
  return wait_for_events(set, events, most, timeout, NULL);
}

int epoll_pwait(int set, struct epoll_event* events, int most, int timeout, const sigset_t* mask) {
  __druba_note_signal_wait();
  return wait_for_events(set, events, most, timeout, mask);
}
