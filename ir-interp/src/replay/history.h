#pragma once

#include <absl/container/flat_hash_map.h>

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "interp/state/source_names.h"
#include "replay/execution_log.h"
#include "replay/plain_run.h"

namespace druba {

// Listens to a run, and keeps what a report may need to say of it. Names are best asked for at the end,
// because a heap object gets its type from the first variable that points to it.
class History {
 public:
  static constexpr uint32_t kNoObject = ~0U;

  struct Moment {
    uint32_t thread = 0;
    Pc pc = 0;
  };
  struct ThreadLife {
    std::string name;
    ObjectId function = ObjectId::None;
    uint32_t identity = 0;
    bool finished = false;
  };
  // One life of an object id.
  struct Object {
    Site site{};
    uint32_t size = 0;
    uint32_t number = 0;  // Among the heap objects; zero for any other.
    TypeId type = TypeId::Unknown;
    Moment made;
    std::optional<Moment> freed;
  };
  struct Line {
    uint32_t thread = 0;
    Event event;
    uint32_t object = kNoObject;
    uint32_t pointee = kNoObject;  // Of the value.
    std::vector<uint32_t> others;  // The threads that it created, joined or woke.
    std::optional<Event> marking;  // For a synchronisation, its first change of a mark.
    std::optional<Word> replaced;  // For an indivisible update, what it read.
    uint32_t replacedPointee = kNoObject;
    uint64_t bulkBytes = 0;  // If it stands for a run of accesses by one call of the library, their total.
    bool spurious = false;
    bool isRemarkedOn = false;  // A remark tells of the synchronisation in its place.
    bool choseOther = false;    // The library took another way than its first, as when a wait times out.
    MemoryOrder order = MemoryOrder::NotAtomic;  // Under a weak model.
    std::optional<ExecutionLog::Lag> lag;
    uint64_t step = 0;  // Of the schedule, from 1.
  };
  // What last happened to a synchronisation object.
  struct SyncObject {
    absl::flat_hash_map<uint32_t, Pc> takenAt;  // By the threads that hold it.
    std::optional<Line> last;                   // The last operation that ran to its end and changed no mark.
  };

  History(const Program& program, Consistency consistency)
      : program_(program), consistency_(consistency), execution_(consistency), threads_{{"main"}} {}

  // `before` labels the slots as they were before the step.
  void hear(uint32_t thread, const std::vector<Event>& events, const SlotLabels& before);
  // After each step that did not fail.
  void lookAt(uint32_t thread, const Thread<Word>& state);

  const Program& program() const { return program_; }
  Consistency consistency() const { return consistency_; }
  const ExecutionLog& execution() const { return execution_; }
  const std::vector<ThreadLife>& threads() const { return threads_; }
  const std::string& nameOf(uint32_t thread) const { return threads_[thread].name; }

  // kNoObject for a static one.
  uint32_t objectAt(uint32_t thread, uint64_t address) const;
  const Object& object(uint32_t index) const { return objects_[index]; }
  NamedPart wholeOf(uint32_t object, uint64_t address) const;
  NamedPart partAt(uint32_t object, uint64_t address, uint32_t size) const;

  // The last of the lines that are kept for which `test` holds, or null.
  const Line* lastLine(llvm::function_ref<bool(const Line&)> test) const;

  // A long run is kept as its beginning and its end.
  const std::vector<Line>& opening() const { return opening_; }
  uint64_t skipped() const { return skipped_; }
  const std::deque<Line>& ending() const { return ending_; }
  std::function<void(const Line&)> onSkipped;

  const std::vector<Line>& lastStepOf(uint32_t thread) const { return lastSteps_.at(thread); }
  // The thread's last access, allocation or synchronisation at the address, if it is among the lines that are
  // kept.
  const Line* lastUse(uint32_t thread, uint64_t address, bool onlyWrites) const;
  const Line* lastUninitialisedRead(uint32_t thread) const;
  SyncObject syncObject(uint32_t thread, uint64_t address) const;

 private:
  uint64_t keyOf(uint32_t thread, uint64_t address) const;
  bool amendsSync(std::vector<Line>& step, const Event& event, const SlotLabels& before);
  void noteOrder(uint32_t thread, std::vector<Line>& step, const Event& event);
  void follow(Line& line, const SlotLabels& before);
  void learnType(uint32_t object, TypeId pointer);
  bool absorbs(const Line& line);
  void keep(const Line& line);

  const Program& program_;
  Consistency consistency_;
  ExecutionLog execution_;
  std::vector<ThreadLife> threads_;
  std::vector<Object> objects_;
  absl::flat_hash_map<uint64_t, uint32_t> current_;
  uint32_t heapObjects_ = 0;
  std::vector<Line> opening_;
  std::deque<Line> ending_;
  uint64_t skipped_ = 0;
  uint64_t steps_ = 0;
  absl::flat_hash_map<uint32_t, std::vector<Line>> lastSteps_;  // Without the private accesses.
  absl::flat_hash_map<uint32_t, Line> uninitialisedReads_;
  absl::flat_hash_map<std::pair<uint64_t, uint64_t>, SyncObject> syncObjects_;  // By key and address.
};

}  // namespace druba
