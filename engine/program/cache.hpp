// The process's one cache, of checked expressions and of their programs with native code. It is
// bounded in bytes and drops the least recently used; what is dropped lives on while it has users.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/base/options.hpp"

namespace pj {

class Cache {
 public:
  struct Made {
    std::shared_ptr<void> value;
    size_t bytes = 0;
  };

  static Cache& instance();

  // Calls `make` once for a key, however many threads ask. A failure is not kept.
  std::shared_ptr<void> get(const std::string& key, const std::function<Made()>& make);

  // Counts memory that the key's value has gained.
  void charge(const std::string& key, size_t bytes);

  size_t size();

  predjit_limits limits();
  void set_limits(const predjit_limits& limits);

 private:
  struct Entry {
    std::string key;
    std::mutex making;
    std::shared_ptr<void> value;
    size_t bytes = 0;
  };
  using Order = std::list<std::shared_ptr<Entry>>;

  Cache() = default;
  std::shared_ptr<Entry> entry_for(const std::string& key);
  void drop(Order::iterator entry, Order& dropped);

  std::mutex mutex_;
  predjit_limits limits_ = default_limits;
  Order recent_first_;
  std::unordered_map<std::string_view, Order::iterator> index_;
  size_t bytes_ = 0;
};

}  // namespace pj
