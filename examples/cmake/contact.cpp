// Solves one contact problem twice: from the emitted model, and from a matrix with no model file.
#include "rope.h"

#include <cstdio>
#include <memory>
#include <stdexcept>
#include <vector>

namespace
{

using Solver = std::unique_ptr<normap_solver, decltype(&normap_close)>;

void check(const Solver &solver, normap_status status)
{
    if (status != NORMAP_OK)
        throw std::runtime_error(normap_message(solver.get()));
}

std::vector<double> from_model()
{
    normap_solver *handle = nullptr;
    const normap_status opened = rope_open(&handle);
    const Solver rope(handle, normap_close);
    check(rope, opened);
    check(rope, normap_solve(handle, nullptr, nullptr));
    const int count = normap_count(handle, "height");
    std::vector<double> height(count);
    check(rope, normap_get(handle, "height", count, height.data()));
    return height;
}

std::vector<double> from_matrix(int n)
{
    std::vector<int> start{0}, index;
    std::vector<double> m, q(n, 1.0), floor(n, -6.0), height(n);
    for (int j = 0; j < n; j++) {
        for (int i = j > 0 ? j - 1 : 0; i <= j + 1 && i < n; i++) {
            index.push_back(i);
            m.push_back(i == j ? 2 : -1);
        }
        start.push_back(static_cast<int>(index.size()));
    }
    const normap_lcp problem{n, floor.data(), nullptr, {start.data(), index.data()}, m.data(), q.data()};
    normap_solver *handle = nullptr;
    const normap_status opened = normap_open_lcp(&problem, &handle);
    const Solver lcp(handle, normap_close);
    check(lcp, opened);
    check(lcp, normap_solve(handle, height.data(), nullptr));
    return height;
}

} // namespace

int main()
{
    try {
        const std::vector<double> model = from_model(), matrix = from_matrix(static_cast<int>(model.size()));
        for (size_t i = 0; i < model.size(); i++)
            std::printf("%zu %.3f %.3f\n", i + 1, model[i], matrix[i]);
    } catch (const std::exception &failure) {
        (void)std::fprintf(stderr, "%s\n", failure.what());
        return 1;
    }
}
