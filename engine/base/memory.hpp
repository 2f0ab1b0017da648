// What the engine assumes of memory.
#pragma once

namespace pj {

// Memory can be read in whole pages or not at all. No system that we run on has smaller ones.
constexpr int page_bytes = 4096;

constexpr int line_bytes = 64;

}  // namespace pj
