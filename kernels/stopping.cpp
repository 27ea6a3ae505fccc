#include "kernels/stopping.hpp"

#include <chrono>
#include <future>
#include <memory>
#include <system_error>
#include <thread>
#include <utility>

namespace feasor::kernels {
namespace {

constexpr std::chrono::milliseconds wait_between_questions{5};

thread_local const StopQuestion* current_question = nullptr;

}  // namespace

StopScope::StopScope(const StopQuestion* question)
    : enclosing_(std::exchange(current_question, question)) {}

StopScope::~StopScope() { current_question = enclosing_; }

const StopQuestion* StopScope::current() { return current_question; }

bool must_stop() { return current_question != nullptr && (*current_question)(); }

StopQuestion enclosing_stop() {
  return current_question != nullptr ? *current_question : StopQuestion();
}

bool run_unless_stopped(std::function<void()> work) {
  if (must_stop()) return false;
  const auto task = std::make_shared<std::packaged_task<void()>>(std::move(work));
  std::future<void> done = task->get_future();
  try {
    current_question != nullptr ? std::thread([task] { (*task)(); }).detach() : (*task)();
  } catch (const std::system_error&) {
    (*task)();  // The process may start no more threads.
  }
  while (done.wait_for(wait_between_questions) != std::future_status::ready) {
    if (must_stop()) return false;
  }
  done.get();
  return true;
}

}  // namespace feasor::kernels
