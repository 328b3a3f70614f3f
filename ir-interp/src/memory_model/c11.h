// RC11 (Lahav et al., PLDI 2017) with C++20's release sequences, as a machine.
//
// A location has its stores in modification order, and a thread has a view: the oldest store of each that it
// may still use. A load picks any store from there on. A store picks any gap from there on, but none between
// an update and the store that it read. A store carries the view that it releases, and an update carries that
// on.
//
// A race on plain memory is a violation, so plain accesses use the newest value. Where races are not checked,
// the machine hands them over as relaxed atomics.
#pragma once

#include "memory_model/access_records.h"
#include "memory_model/c11_state.h"

namespace druba::c11 {

class Model final : public MemoryModel {
 public:
  explicit Model(const ModelParts& parts) : parts_(parts) {}

  void open() override;
  void close(uint32_t awaited, bool hasLeft) override;
  bool wasIdle() const override;

  bool keepsValues(const Operation& operation) const override;
  Age pick(const Operation& operation, CellValue& value) override;
  Placement place(const Operation& operation, const CellValue& newest, const CellValue* written) override;

  void awaitLoad(const Target& target) override;
  void fence(MemoryOrder order) override;
  void release(uint64_t channel) override;
  void acquire(uint64_t channel) override;
  void spawn(uint32_t child) override;
  void join(uint32_t other) override;
  void passBarrier() override;
  void create(const Target& object, uint32_t size) override;
  void destroy(const Target& object, uint32_t size) override;

 private:
  Agent& mover();
  uint64_t addressOf(const Target& target) const {
    return parts_.program.addresses.address(target.object, target.offset);
  }
  Location& locationOf(const Operation& operation);
  Age pickStore(Agent& agent, const Operation& operation, CellValue& value);
  void accessPlainly(const Target& target, uint32_t bytes, bool writes, bool inSection);
  Placement placeInHistory(Agent& agent, const Operation& operation, const CellValue& newest,
                           const CellValue* written);
  void rise(const Location& location, uint64_t amount);
  void placeAlone(Agent& agent, const Operation& operation, bool writes);
  void take(Agent& agent, const View& released, MemoryOrder order) const;
  void record(Agent& agent, const Operation& operation, bool writes, bool hasHistory);

  ModelParts parts_;
  State state_{parts_};
  AccessRecords records_{parts_, state_};
  uint32_t picked_ = 0;  // The index of the store that the operation under way reads, or comes after.

  // Of the step under way.
  uint32_t tidiedEpochs_ = 0;
  bool hasWritten_ = false;
  std::vector<Record> firstRecords_;
  std::pair<uint64_t, uint32_t> firstCell_;
};

}  // namespace druba::c11
