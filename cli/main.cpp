#include "cli/program.h"

int main(int argc, char** argv) {
  using namespace costshift::cli;
  const Clock::time_point start = Clock::now();
  prepare_process();
  run_program(argc, argv, start);
}
