#pragma once

#include <feasor/network_files.hpp>

#include "lib/io/csv_reader.hpp"
#include "lib/io/names.hpp"

namespace feasor::detail {

/// A network while its files are read. Nodes are numbered as the ranges first name them.
struct NetworkBuilder {
  /// `time` is empty unless the network is a track.
  std::size_t node(const std::string& id, const std::string& time = {});
  /// The same outside a track.
  std::size_t node(const HashedName& id) {
    const std::size_t number = numbers.add(id.text, id.hash);
    if (number == network.ids.size()) network.ids.emplace_back(id.text);
    return number;
  }
  void note_guesses(const std::filesystem::path& path, const CsvReader& table);

  Network network;
  bool track = false;
  double least_range = 0;  ///< A file needs some range of at least this.
  int threads = 1;
  NameIndex anchor_ids;  ///< In the order of `network.anchors`.
  NameIndex numbers;     ///< By `node_key`.
};

inline std::string node_key(const std::string& id, const std::string& time) {
  return time.empty() ? id : id + '\0' + time;
}

/// Reads a list of ranges or a matrix of them. The anchors' unit and ids must be known by then.
void read_ranges(const std::filesystem::path& path, NetworkBuilder& builder);

}  // namespace feasor::detail
