#include "engine/program/cache.hpp"

namespace pj {

Cache& Cache::instance() {
  static Cache cache;
  return cache;
}

std::shared_ptr<Cache::Entry> Cache::entry_for(const std::string& key) {
  const std::lock_guard lock(mutex_);
  if (const auto found = index_.find(key); found != index_.end()) {
    recent_first_.splice(recent_first_.begin(), recent_first_, found->second);
    return recent_first_.front();
  }
  Order added{std::make_shared<Entry>()};
  added.front()->key = key;
  index_.emplace(added.front()->key, added.begin());
  recent_first_.splice(recent_first_.begin(), added);
  return recent_first_.front();
}

// Callers declare `dropped` before their lock: freeing native code must happen outside it.
void Cache::drop(Order::iterator entry, Order& dropped) {
  bytes_ -= (*entry)->bytes;
  index_.erase((*entry)->key);
  dropped.splice(dropped.end(), recent_first_, entry);
}

std::shared_ptr<void> Cache::get(const std::string& key, const std::function<Made()>& make) {
  const std::shared_ptr<Entry> entry = entry_for(key);
  const std::lock_guard making(entry->making);
  if (entry->value) return entry->value;
  try {
    Made made = make();
    entry->value = std::move(made.value);
    charge(key, made.bytes + sizeof(Entry) + key.size());
    return entry->value;
  } catch (...) {
    Order dropped;
    const std::lock_guard lock(mutex_);
    if (const auto found = index_.find(key); found != index_.end()) drop(found->second, dropped);
    throw;
  }
}

void Cache::charge(const std::string& key, size_t bytes) {
  Order dropped;
  const std::lock_guard lock(mutex_);
  const auto found = index_.find(key);
  if (found == index_.end()) return;
  (*found->second)->bytes += bytes;
  bytes_ += bytes;
  // One entry that is too large must not push out all the others first.
  if ((*found->second)->bytes > limits_.cache_bytes) drop(found->second, dropped);
  while (bytes_ > limits_.cache_bytes) drop(std::prev(recent_first_.end()), dropped);
}

size_t Cache::size() {
  const std::lock_guard lock(mutex_);
  return index_.size();
}

predjit_limits Cache::limits() {
  const std::lock_guard lock(mutex_);
  return limits_;
}

void Cache::set_limits(const predjit_limits& limits) {
  Order dropped;
  const std::lock_guard lock(mutex_);
  limits_ = limits;
  while (!recent_first_.empty()) drop(recent_first_.begin(), dropped);
}

}  // namespace pj
