// The functions of runtime/primitives.h, by name.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "frontend/bytecode.h"

namespace druba {

struct PrimitiveInfo {
  std::string_view name;
  Primitive primitive;
  unsigned arguments = 0;
  bool captures = false;  // An address given to it may reach another thread, or be kept.
};

inline constexpr std::array kPrimitives = std::to_array<PrimitiveInfo>({
    {"__druba_sync_begin", Primitive::SyncBegin, 1},
    {"__druba_lock_begin", Primitive::LockBegin, 1},
    {"__druba_unlock_begin", Primitive::UnlockBegin, 1},
    {"__druba_read_begin", Primitive::ReadBegin, 1},
    {"__druba_queue_begin", Primitive::QueueBegin, 1},
    {"__druba_sync_end", Primitive::SyncEnd, 0},
    {"__druba_release", Primitive::Release, 1},
    {"__druba_acquire", Primitive::Acquire, 1},
    {"__druba_ordered", Primitive::Ordered, 5},
    {"__druba_exclusive", Primitive::Exclusive, 0},
    {"__druba_atomic_begin", Primitive::AtomicBegin, 0},
    {"__druba_atomic_end", Primitive::AtomicEnd, 0},
    {"__druba_wait_until", Primitive::WaitUntil, 3},
    {"__druba_mark", Primitive::Mark, 2},
    {"__druba_set_mark", Primitive::SetMark, 3},
    {"__druba_others_marked", Primitive::OthersMarked, 2},
    {"__druba_wake_one", Primitive::WakeOne, 2},
    {"__druba_wake_all", Primitive::WakeAll, 2},
    {"__druba_spurious", Primitive::Spurious, 0},
    {"__druba_choose", Primitive::Choose, 1},
    {"__druba_input", Primitive::Input, 2},
    {"__druba_assume", Primitive::Assume, 1},
    {"__druba_defined", Primitive::Defined, 1},
    {"__druba_borrow", Primitive::Borrow, 1},
    {"__druba_checks", Primitive::Checks, 1},
    {"__druba_simplified", Primitive::Simplified, 1},
    {"__druba_replays_first_revision", Primitive::ReplaysFirstRevision, 0},
    {"__druba_fail", Primitive::Fail, 3},
    {"__druba_unsupported", Primitive::Unsupported, 1},
    {"__druba_halt", Primitive::Halt, 0},
    {"__druba_allocate", Primitive::Allocate, 2},
    {"__druba_free", Primitive::Free, 1, true},
    {"__druba_object_size", Primitive::ObjectSize, 1, true},
    {"__druba_new_handle", Primitive::NewHandle, 2, true},
    {"__druba_spawn", Primitive::Spawn, 6, true},
    {"__druba_join", Primitive::Join, 2},
    {"__druba_join_error", Primitive::JoinError, 0},
    {"__druba_detach", Primitive::Detach, 1},
    {"__druba_self", Primitive::Self, 0},
    {"__druba_finish", Primitive::Finish, 1, true},
    {"__druba_is_thread", Primitive::IsThread, 1},
    {"__druba_injects", Primitive::Injects, 1},
    {"__druba_inject", Primitive::Inject, 1},
    {"__druba_remark", Primitive::Remark, 2},
    {"__druba_allocate_at", Primitive::AllocateAt, 3},
    {"__druba_allow_interrupts", Primitive::AllowInterrupts, 1},
    {"__druba_decline", Primitive::Decline, 0},
    {"__druba_rest", Primitive::Rest, 0},
    {"__druba_is_private", Primitive::IsPrivate, 1},
    {"__druba_save_frame", Primitive::SaveFrame, 0},
    {"__druba_unwind", Primitive::Unwind, 5},
    {"__druba_asserts", Primitive::Asserts, 1},
    {"__druba_orders_addresses", Primitive::OrdersAddresses, 2},
});

inline const PrimitiveInfo* findPrimitive(std::string_view name) {
  const auto* found = std::find_if(kPrimitives.begin(), kPrimitives.end(),
                                   [&](const PrimitiveInfo& info) { return info.name == name; });
  return found == kPrimitives.end() ? nullptr : found;
}

}  // namespace druba
