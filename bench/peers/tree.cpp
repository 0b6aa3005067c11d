// Prints how many uniform spanning trees of a 100 x 100 grid Boost draws in a second.
#include <boost/graph/adjacency_list.hpp>
#include <boost/graph/random_spanning_tree.hpp>
#include <boost/random/mersenne_twister.hpp>
#include <chrono>
#include <cstdio>

int main() {
    const int side = 100, trees = 200;
    using Graph = boost::adjacency_list<boost::vecS, boost::vecS, boost::undirectedS>;
    Graph grid(side * side);
    for (int v = 0; v < side * side; v++) {
        if (v % side < side - 1) add_edge(v, v + 1, grid);
        if (v / side < side - 1) add_edge(v, v + side, grid);
    }
    std::vector<Graph::vertex_descriptor> parents(side * side);
    boost::mt19937 generator(1);
    auto started = std::chrono::steady_clock::now();
    for (int i = 0; i < trees; i++)
        random_spanning_tree(grid, generator, boost::root_vertex(Graph::vertex_descriptor(0)).predecessor_map(parents.data()));
    std::printf("%f\n", trees / std::chrono::duration<double>(std::chrono::steady_clock::now() - started).count());
}
