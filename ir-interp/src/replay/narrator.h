#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <string>
#include <vector>

#include "interp/deadlock.h"
#include "interp/findings.h"
#include "interp/source_names.h"
#include "replay/plain_run.h"

namespace druba {

// Listens to a run and tells it in source terms. Words are found only at the end, because a heap object gets
// its type from the first variable that points to it.
class Narrator {
 public:
  explicit Narrator(const Program& program);

  // `before` labels the slots as they were before the step.
  void hear(uint32_t thread, const std::vector<Event>& events, const SlotLabels& before);
  void lookAt(uint32_t thread, const Thread<Word>& state);

  Violation fault(uint32_t thread, const Trouble& trouble) const;
  Violation race(uint32_t thread, uint32_t other, const Access& conflict) const;
  // `waitsAt` has the pc of each stuck thread.
  Violation deadlock(const std::vector<StuckThread>& stuck, const std::vector<Pc>& waitsAt,
                     const SlotLabels& labels) const;

 private:
  static constexpr uint32_t kNoObject = ~0U;

  struct Moment {
    uint32_t thread = 0;
    Pc pc = 0;
  };
  // One life of an object id.
  struct Object {
    Site site{};
    uint32_t size = 0;
    uint32_t number = 0;  // Among the heap objects.
    TypeId type = TypeId::Unknown;
    Moment made;
    std::optional<Moment> freed;
  };
  struct Line {
    uint32_t thread = 0;
    Event event;
    uint32_t object = kNoObject;
    uint32_t pointee = kNoObject;  // Of the value; for a spawn or join, the other thread.
  };

  uint64_t keyOf(uint32_t thread, uint64_t address) const;
  uint32_t objectAt(uint32_t thread, uint64_t address) const;
  void learnType(uint32_t object, TypeId pointer);
  void keep(const Line& line);
  bool isHeap(const Object& object) const;
  NamedPart wholeOf(uint32_t object, uint64_t address) const;
  NamedPart part(uint32_t object, uint64_t address, uint32_t size) const;
  std::string valueOf(const Line& line, TypeId type) const;
  TraceEvent tell(const Line& line) const;
  Violation start(ViolationKind kind, std::string message, Pc pc) const;
  std::string waitText(const StuckThread& thread, const SlotLabels& labels) const;

  const Program& program_;
  std::vector<std::string> threads_;
  std::vector<Object> objects_;
  absl::flat_hash_map<uint64_t, uint32_t> current_;
  uint32_t heapObjects_ = 0;
  std::vector<Line> opening_;
  std::deque<Line> ending_;
  uint64_t skipped_ = 0;
  absl::flat_hash_map<uint32_t, std::vector<Line>> lastAccesses_;  // Of each thread's last step.
  absl::flat_hash_map<std::pair<uint32_t, uint64_t>, Pc>
      firstSync_;  // Since the thread last had no mark there.
};

}  // namespace druba
