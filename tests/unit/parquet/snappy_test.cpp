#include "tools/cli/arrow/parquet/snappy.hpp"

#include <arrow/util/compression.h>
#include <gtest/gtest.h>

#include <random>

#include "tools/cli/arrow/arrays.hpp"

namespace pj::cli::columnar {
namespace {

using Data = std::vector<uint8_t>;

// Runs of noise and of copies, which may overlap their source.
Data random_data(std::mt19937& random) {
  Data data{0};
  for (const size_t size = random() % (size_t{2} << random() % 17); data.size() < size;) {
    const bool is_copy = random() % 3 != 0;
    const size_t offset = 1 + random() % std::min(data.size(), size_t{1} << random() % 17);
    for (size_t left = random() % (2U << random() % 9); left > 0; left--)
      data.push_back(is_copy ? data[data.size() - offset] : random());
  }
  return data;
}

arrow::util::Codec& codec() {
  static const auto snappy = checked(arrow::util::Codec::Create(arrow::Compression::SNAPPY));
  return *snappy;
}

Data compressed(const Data& data) {
  Data out(codec().MaxCompressedLen(std::ssize(data), data.data()));
  const int64_t size =
      checked(codec().Compress(std::ssize(data), data.data(), std::ssize(out), out.data()));
  return {out.begin(), out.begin() + size};
}

std::optional<Data> decompressed(const Data& bytes) {
  try {
    Data out(snappy_size(bytes));
    snappy_decompress(bytes, out.data());
    return out;
  } catch (const std::runtime_error&) {
    return std::nullopt;
  }
}

std::optional<Data> decompressed_by_arrow(const Data& bytes) {
  Data out(size_t{1} << 18);
  const auto size =
      codec().Decompress(std::ssize(bytes), bytes.data(), std::ssize(out), out.data());
  return size.ok() ? std::optional(Data(out.begin(), out.begin() + *size)) : std::nullopt;
}

TEST(Snappy, GivesBackWhatArrowCompressed) {
  std::mt19937 random(1);
  for (int round = 0; round < 500; round++) {
    const Data data = random_data(random);
    ASSERT_TRUE(decompressed(compressed(data)) == data) << round;
  }
}

TEST(Snappy, AgreesWithArrowOnDamagedBytes) {
  std::mt19937 random(2);
  int refused = 0;
  for (int round = 0; round < 2000; round++) {
    Data bytes = compressed(random_data(random));
    bytes[random() % bytes.size()] = random();
    if (round % 8 == 0) bytes = Data(bytes.begin(), bytes.begin() + random() % bytes.size() + 1);
    const std::optional<Data> own = decompressed(bytes);
    ASSERT_TRUE(own == decompressed_by_arrow(bytes)) << round;
    refused += own ? 0 : 1;
  }
  EXPECT_GT(refused, 200);
  EXPECT_LT(refused, 1800);
}

// Arrow's compressor writes neither.
TEST(Snappy, ReadsFarCopiesAndTheLongestLengthOfALiteral) {
  Data bytes{26, 63 << 2, 1, 0, 0, 0, 'a', 'b', 3 << 2 | 3, 2, 0, 0, 0, 19 << 2};
  bytes.insert(bytes.end(), 20, 'c');
  Data expected{'a', 'b', 'a', 'b', 'a', 'b'};
  expected.insert(expected.end(), 20, 'c');
  EXPECT_EQ(decompressed(bytes), expected);
}

}  // namespace
}  // namespace pj::cli::columnar
