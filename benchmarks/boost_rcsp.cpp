// Boost's r_c_shortest_paths behind a C interface. Column 0 of `weights` is the cost.
// METRICS is set when compiling, so that a label's totals need no allocation.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <vector>

#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/r_c_shortest_paths.hpp>

using Totals = std::array<double, METRICS>;  // ordered lexicographically, so by cost first

struct Arc {
    int number;
    Totals weights;
};

using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::directedS,
                                    boost::no_property, Arc>;

extern "C" Graph* build(int nodes, int arcs, const int64_t* tails, const int64_t* heads,
                        const Totals* weights) {
    auto graph = new Graph(nodes);
    for (int arc = 0; arc < arcs; ++arc)
        add_edge(tails[arc], heads[arc], Arc{arc, weights[arc]}, *graph);
    return graph;
}

// Boost's own overload for a single path stops at the same point as this visitor, but in
// version 1.74 it then returns the target's oldest label, which need not be the cheapest.
struct Visitor : boost::default_r_c_shortest_paths_visitor {
    std::size_t target;
    bool stop_early;
    bool arrived = false;

    template <class Label> void on_label_popped(const Label& label, const Graph&) {
        arrived |= label.resident_vertex == target;
    }
    template <class Queue> bool on_enter_loop(const Queue&, const Graph&) {
        return !(stop_early && arrived);
    }
};

// The least cost of a feasible path, or infinity.
extern "C" double solve(const Graph* graph, int source, int target, const double* limits,
                        bool stop_early) {
    auto extend = [limits](const Graph& g, Totals& next, const Totals& last, auto arc) {
        for (int m = 0; m < METRICS; ++m)
            if ((next[m] = last[m] + g[arc].weights[m]) > limits[m]) return false;
        return true;
    };
    auto dominates = [](const Totals& one, const Totals& other) {
        for (int m = 0; m < METRICS; ++m)
            if (one[m] > other[m]) return false;
        return true;
    };
    std::vector<std::vector<Graph::edge_descriptor>> paths;
    std::vector<Totals> totals;
    r_c_shortest_paths(*graph, get(boost::vertex_index, *graph), get(&Arc::number, *graph), source,
                       target, paths, totals, Totals{}, extend, dominates,
                       boost::default_r_c_shortest_paths_allocator(),
                       Visitor{{}, std::size_t(target), stop_early});
    return totals.empty() ? INFINITY : std::min_element(totals.begin(), totals.end())->front();
}

extern "C" void discard(Graph* graph) { delete graph; }
