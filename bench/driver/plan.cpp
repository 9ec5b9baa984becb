#include "bench/driver/plan.h"

#include <algorithm>
#include <set>

#include "config/located_json.h"
#include "costshift/config.h"

namespace costshift::bench {
namespace {

using config::JsonNode;

constexpr int kMaxBenchThreads = 4096;
constexpr int kMaxRepeats = 10000;
constexpr int kDefaultRepeats = 3;

template <typename Named>
std::vector<std::string> names_of(const std::vector<Named>& items) {
  std::vector<std::string> names;
  names.reserve(items.size());
  for (const Named& item : items) names.push_back(item.name);
  return names;
}

template <typename Named>
void add_named(std::vector<Named>& items, Named item, const JsonNode& node) {
  if (std::ranges::count(items, item.name, &Named::name) != 0) {
    node.fail("the name \"" + item.name + "\" is taken; give each a \"name\" of its own");
  }
  items.push_back(std::move(item));
}

std::filesystem::path existing_path(const JsonNode& node, const std::filesystem::path& folder) {
  std::filesystem::path path = folder / node.text();
  std::error_code error;
  if (!std::filesystem::exists(path, error)) node.fail("there is no file " + path.string());
  return path;
}

ModelSpec read_generated_model(const JsonNode& node, const JsonNode& generator) {
  ModelSpec model;
  model.generator = &generators()[generator.choice(names_of(generators()))];
  model.name = model.generator->name;
  std::vector<std::string> keys = names_of(model.generator->parameters);
  keys.insert(keys.end(), {"name", "generator", "seed"});
  node.allow_keys(keys);
  for (const Parameter& parameter : model.generator->parameters) {
    if (const auto value = node.find(parameter.name)) {
      model.arguments[parameter.name] =
          value->number(parameter.min, parameter.max, parameter.whole);
    }
  }
  if (const auto seed = node.find("seed")) {
    if (!seed->json().is_number_unsigned()) seed->expected("a whole number that is not negative");
    model.seed = seed->json().get<std::uint64_t>();
  }
  return model;
}

ModelSpec read_model_spec(const JsonNode& node, const std::filesystem::path& folder) {
  ModelSpec model;
  if (const auto generator = node.find("generator")) {
    model = read_generated_model(node, *generator);
  } else {
    node.allow_keys({"name", "generator", "file", "evidence"});
    if (!node.find("file")) node.fail("a model needs a \"file\" or a \"generator\"");
    model.file = existing_path(node.require("file"), folder);
    model.name = model.file.filename().string();
    if (const auto evidence = node.find("evidence")) {
      model.evidence = existing_path(*evidence, folder);
    }
  }
  if (const auto name = node.find("name")) model.name = name->text();
  return model;
}

/// Applies the "options" of `owner`, one at a time so that an error has a line.
void apply_options(const JsonNode& owner, Options& options) {
  const auto node = owner.find("options");
  if (!node) return;
  for (const std::string& key : node->keys()) {
    const JsonNode value = node->require(key);
    if (key == "threads" || key == "use_caller_arena") value.fail("use the list \"threads\"");
    if (key == "checkpoint") value.fail("each run of a benchmark starts anew");
    if (key == "method") value.fail("the workload's \"kind\" is the method");
    try {
      options = options_from_json(config::Json{{key, value.json()}}.dump(), options);
    } catch (const OptionError& error) {
      value.fail(error.what());
    }
  }
}

/// Adds the items of a list of thread counts, where "cores" stands for 1, 2, 4, ... and all cores.
void add_thread_counts(const std::optional<JsonNode>& list, int cores, std::set<int>& counts) {
  const auto add_cores = [&] {
    for (int count = 1; count < cores; count *= 2) counts.insert(count);
    counts.insert(cores);
  };
  if (!list) return add_cores();
  for (const JsonNode& item : list->items()) {
    if (item.json().is_string()) {
      item.choice({"cores"});
      add_cores();
    } else {
      counts.insert(static_cast<int>(item.number(1, kMaxBenchThreads, true)));
    }
  }
}

Workload workload_of_kind(const JsonNode& kind) {
  kind.choice({"be", "mbe", "mbe-mm", "lp", "fglp", "jglp", "search", "solve", "marginals",
               "partition", "mmap"});
  Workload workload;
  workload.name = workload.kind = kind.text();
  if (workload.kind == "solve" || workload.sums()) {
    workload.fixed_order = false;  // finding an order is part of a whole solve
  } else if (workload.kind == "search") {
    workload.focus = Focus::kSearch;
    workload.options.heuristic = Heuristic::kMbeMm;
    workload.options.local_search = false;
  } else {
    const Method method = workload.options.method = parse_method(workload.kind);
    const bool sweeps = method == Method::kLp || method == Method::kFglp || method == Method::kJglp;
    workload.focus = sweeps ? Focus::kTighten : Focus::kEliminate;
  }
  return workload;
}

Workload read_workload(const JsonNode& node, const JsonNode& root, const Plan& plan, int cores) {
  node.allow_keys({"name", "kind", "options", "fixed_order", "models", "threads", "repeats",
                   "query", "project"});
  const auto inherited = [&](const std::string& key) {
    return node.find(key) ? node.find(key) : root.find(key);
  };
  Workload workload = workload_of_kind(node.require("kind"));
  if (const auto name = node.find("name")) workload.name = name->text();
  if (const auto fixed = node.find("fixed_order")) workload.fixed_order = fixed->boolean();
  apply_options(root, workload.options);
  apply_options(node, workload.options);
  if (workload.focus == Focus::kSearch &&
      (!workload.options.z || workload.options.heuristic == Heuristic::kAuto)) {
    node.fail("a search needs a fixed heuristic: set \"z\" in its options, and avoid \"auto\"");
  }
  if (workload.kind == "mmap") {
    for (const JsonNode& item : node.require("query").items()) {
      workload.query.push_back(static_cast<int>(item.number(0, 1e9, true)));
    }
  } else if (const auto query = node.find("query")) {
    query->fail("only a workload of the kind \"mmap\" has a query");
  }
  const std::vector<std::string> known = names_of(plan.models);
  if (const auto models = node.find("models")) {
    for (const JsonNode& item : models->items())
      workload.models.push_back(known[item.choice(known)]);
  } else {
    workload.models = known;
  }
  std::set<int> counts;
  add_thread_counts(inherited("threads"), cores, counts);
  workload.threads.assign(counts.begin(), counts.end());
  const auto repeats = inherited("repeats");
  workload.repeats =
      repeats ? static_cast<int>(repeats->number(1, kMaxRepeats, true)) : kDefaultRepeats;
  if (const auto project = inherited("project")) {
    if (workload.threads.front() != 1)
      project->fail("a projection needs runs on one thread to compare with");
    std::set<int> simulated;
    for (const JsonNode& item : project->items())
      simulated.insert(static_cast<int>(item.number(2, kMaxBenchThreads, true)));
    workload.projected_cores.assign(simulated.begin(), simulated.end());
  }
  return workload;
}

/// The defaults must be right even where every workload overrides them.
void check_defaults(const JsonNode& root, int cores) {
  std::set<int> counts;
  add_thread_counts(root.find("threads"), cores, counts);
  if (const auto repeats = root.find("repeats")) repeats->number(1, kMaxRepeats, true);
}

}  // namespace

bool Workload::runs_on(const std::string& model) const {
  return std::ranges::count(models, model) != 0;
}

int Plan::run_count() const {
  int count = 0;
  for (const ModelSpec& model : models) {
    for (const Workload& workload : workloads) {
      if (workload.runs_on(model.name))
        count += workload.repeats * (workload.threads.size() + workload.projected_cores.size());
    }
  }
  return count;
}

int Plan::most_threads() const {
  int most = 1;
  for (const Workload& workload : workloads) {
    most = std::max(most, workload.threads.back());
    for (const int cores : workload.projected_cores) most = std::max(most, cores);
  }
  return most;
}

Plan parse_plan(std::string_view text, const std::filesystem::path& file, int cores) {
  const config::JsonFile document(text, file.string(), kMostPlanBytes);
  const JsonNode root(document);
  if (const auto version = root.find("version"); version && version->json() != 1) {
    version->expected("1, the version that this release reads");
  }
  root.allow_keys({"$schema", "version", "models", "workloads", "threads", "repeats", "options",
                   "output", "project", "bandwidth"});
  check_defaults(root, cores);
  Plan plan;
  apply_options(root, plan.options);
  for (const JsonNode& node : root.require("models").items()) {
    add_named(plan.models, read_model_spec(node, file.parent_path()), node);
  }
  for (const JsonNode& node : root.require("workloads").items()) {
    add_named(plan.workloads, read_workload(node, root, plan, cores), node);
  }
  if (const auto bandwidth = root.find("bandwidth"))
    plan.bandwidth = 1e9 * bandwidth->number(0.001, 1e6, false);
  const auto output = root.find("output");
  plan.output = output ? file.parent_path() / output->text() : file.stem().concat("-results");
  return plan;
}

Plan plan_for_model(const std::filesystem::path& file, Options options, int cores) {
  constexpr double kDefaultSeconds = 10;
  options.time_limit = options.time_limit.value_or(kDefaultSeconds);
  const std::string name = file.filename().string();
  std::set<int> counts;
  add_thread_counts(std::nullopt, cores, counts);
  const Workload solves{.name = "solve",
                        .kind = "solve",
                        .options = options,
                        .fixed_order = false,
                        .models = {name},
                        .threads = {counts.begin(), counts.end()},
                        .repeats = kDefaultRepeats};
  return {.models = {{.name = name, .arguments = {}, .file = file, .evidence = {}}},
          .workloads = {solves},
          .options = options,
          .output = name.substr(0, name.find('.', 1)) + "-results"};
}

}  // namespace costshift::bench
