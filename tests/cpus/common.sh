# What the scripts of this folder share. Each runs the tests of generated code on another processor.
set -euo pipefail
cd "$(dirname "$0")/../.."

suites=(plan_tests differential_tests conformance_tests)
tools/install-packages build test

# Builds the suites into a folder, with any more options for CMake.
build_suites() {
  cmake -S . -B "$1" -G Ninja --log-level=WARNING -DPREDJIT_BUILD_TESTS=ON "${@:2}"
  cmake --build "$1" --parallel "$(nproc)" --target "${suites[@]}"
}

# Runs the suites of a folder, by way of any command that follows it.
run_suites() {
  printf '%s\n' "${suites[@]}" | xargs -P "$(nproc)" -I {} "${@:2}" "$1/bin/{}" --gtest_brief=1
}
